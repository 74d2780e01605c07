import { ObjectSerializer } from "@datadog/datadog-api-client/dist/packages/datadog-api-client-v1/models/ObjectSerializer.js";
import { parser } from "@grafana/lezer-traceql";
import { describe, expect, test } from "vitest";
import { grafanaPanels, readDashboard } from "../dashboards/read-dashboard.ts";

describe("Grafana's TraceQL grammar", () => {
  const queries = grafanaPanels()
    .filter(({ datasource }) => datasource.type === "tempo")
    .map(({ targets }) => targets[0].query);

  function errors(query: string): number[] {
    const positions: number[] = [];
    const cursor = parser.parse(query).cursor();
    do if (cursor.type.isError) positions.push(cursor.from);
    while (cursor.next());
    return positions;
  }

  test.each(["${contract:regex}", ".*", String.raw`(invoice|mail\.triage)`])("passes each query for %s", (contract) => {
    expect(queries.map((query) => errors(query.replaceAll(/\$\{\w+:regex\}/g, () => contract)))).toEqual([[], []]);
  });

  test("finds only the spans of the chosen jobs", () => {
    const filter = "(resource.service.name =~ `${job:regex}` || resource.service.name =~ `${service:regex}`)";
    expect(queries).toEqual([expect.stringContaining(filter), expect.stringContaining(filter)]);
  });

  test("refuses a broken query", () => {
    expect(errors(queries[0].replace("&&", "and"))).not.toEqual([]);
  });
});

describe("Datadog's client", () => {
  /** Where the client met a value or a key that its model does not have. */
  function misfits(value: any, path = ""): string[] {
    if (typeof value !== "object" || value === null) return [];
    const unknownKeys = Object.keys(value.additionalProperties ?? {}).map((key) => `${path}/${key}`);
    const inner = Object.entries(value).flatMap(([key, child]) => misfits(child, `${path}/${key}`));
    return [...(value._unparsed ? [path] : []), ...unknownKeys, ...inner];
  }

  test("understands every key and value of the file, and would send it unchanged", () => {
    const dashboard = ObjectSerializer.deserialize(readDashboard("datadog"), "Dashboard", "");
    expect(misfits(dashboard)).toEqual([]);
    expect(ObjectSerializer.serialize(dashboard, "Dashboard", "")).toEqual(readDashboard("datadog"));
  });

  test.each([
    ['"query_table"', '"query_tables"'],
    ['"show_legend"', '"show_legends"'],
    ['"trace_stream"', '"span_list"'],
  ])("notices %s misspelt", (right, wrong) => {
    const broken = JSON.parse(JSON.stringify(readDashboard("datadog")).replace(right, wrong));
    expect(misfits(ObjectSerializer.deserialize(broken, "Dashboard", ""))).not.toEqual([]);
  });
});
