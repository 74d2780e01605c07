// The model is scripted.
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { evaluate, type EvaluateOptions } from "../../src/eval/index.ts";
import { jsonLines, model, workspace } from "../cli/workspace.ts";
import { CASES as ORDERS, reply } from "../eval/reviewed-shop.ts";
import { answer, CASES, contract } from "../eval/shop.ts";
import "../support/guard-network.ts";
import { answerOf, DELIVERIES, deliveryContract } from "./eval-deliveries.ts";
import { openPage } from "./open-page.ts";
import { launchChromium } from "./report-browser.ts";

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

const texts = async (items: Locator) => (await items.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());

const PHONE = { viewport: { width: 390, height: 740 }, isMobile: true };

/** The text of each element that reaches past the screen, or that scrolls sideways. */
const cutOff = (page: Page) =>
  page.evaluate(() =>
    [...document.body.querySelectorAll("*")]
      .filter(
        (each) =>
          each.getBoundingClientRect().right > 390 ||
          (getComputedStyle(each).overflowX === "auto" && each.scrollWidth > each.clientWidth),
      )
      .map((each) => each.textContent),
  );

async function visit(file: string, context?: BrowserContextOptions, fragment = "") {
  const page = await openPage(browser, pathToFileURL(file).href + fragment, context);
  const openCase = async (view: string, index = 0) => {
    await page.getByRole("button", { name: view }).click();
    const row = page.locator(".call").nth(index);
    await row.locator("summary").click();
    await row.locator(".document").waitFor();
    return row;
  };
  const card = (name: string) => page.getByRole("region", { name, exact: true });
  return { page, openCase, card, ids: () => texts(page.locator(".call .contract")) };
}

async function pageOf(options: Partial<EvaluateOptions>, context?: BrowserContextOptions) {
  const { server } = await model(answer);
  const { path } = workspace();
  const common = { cases: CASES, contract, model: "gpt-4o-mini", baseURL: server.url, ...options };
  await evaluate({ ...common, maxAttempts: 1, out: path("old.jsonl") });
  await evaluate({ ...common, baseline: path("old.jsonl"), html: path("eval.html") });
  return visit(path("eval.html"), context);
}

/** The file of a page that has the deliveries' new answers against the old ones. */
async function deliveriesFile(baseline: "old.jsonl" | "old.json" = "old.jsonl") {
  const { path, write } = workspace();
  const common = { cases: DELIVERIES, contract: deliveryContract, anyOrder: true };
  const old = await evaluate({ ...common, run: (input: string) => answerOf("old", input), out: path("old.jsonl") });
  write("old.json", JSON.stringify(old));
  const html = path("eval.html");
  await evaluate({ ...common, run: (input: string) => answerOf("new", input), baseline: path(baseline), html });
  return html;
}

it("shows the verdicts, and the fields as a chart with the worst first", async () => {
  const { card } = await pageOf({});
  expect(await texts(card("Wrong"))).toEqual(["Wrong 40.0% 2 of 5 (11–77%): accepted, but not as expected"]);
  const rows = card("Fields").locator("tbody tr");
  expect((await texts(rows)).map((row) => row.split(" ", 2).join(" "))).toEqual(["note 2", "total 3", "vendor 4"]);
  const widths = await rows
    .first()
    .locator(".meter span")
    .evaluateAll((parts) => parts.map((part) => part.getBoundingClientRect().width));
  expect(widths.map((width) => Math.round(width / widths[1]!))).toEqual([2, 1, 1, 1]);
  expect(await card("Against the baseline: cannot tell").innerText()).toContain("1 improved and 0 got worse");
});

it("highlights a case's values in its document, beside the expected ones and each attempt", async () => {
  const { openCase } = await pageOf({});
  const misread = await openCase("Wrong 2");
  expect([await texts(misread.locator(".document .right")), await texts(misread.locator(".document .wrong"))]).toEqual([
    ["Cog"],
    ["9"],
  ]);
  expect(await texts(misread.locator("tbody tr"))).toEqual([
    "total 7 9 9 Other value",
    'note "of 9" – – Missing',
    'vendor "Cog" "Cog" "Cog" Right',
  ]);
  const mended = await openCase("Better 1");
  expect(await texts(mended.locator(".attempts > li"))).toEqual([
    '1. INVARIANT_ERROR {"vendor":"Bolt","total":31} total: is not in the source',
    '2. Accepted · fields {"total":30}',
  ]);
});

it("draws a review's curve on a phone, and marks a case's doubtful fields", async () => {
  const options: Partial<EvaluateOptions> = {
    cases: ORDERS,
    contract: { schema: contract.schema },
    run: (input: string, { jsonSchema, purpose }) => reply(input, jsonSchema, purpose === "check"),
    review: true,
  };
  const { page, card, openCase } = await pageOf(options, PHONE);
  expect(await card("Review").innerText()).toContain("flagged 1 of 2 wrong values");
  expect(await card("Review").locator("circle title").last().textContent()).toBe(
    "Threshold 0.500: 27.3% reviewed, 12.5% wrong in the rest",
  );
  const caught = await openCase("Needs review 3");
  expect(await texts(caught.locator("tr:has(mark.doubtful)"))).toEqual([
    expect.stringMatching(
      /^total Expected 2 Baseline 9 Answer 9 Verdict Other value Confidence 0\.[0-4]\d+ · .*disagreed/,
    ),
  ]);
  expect(await cutOff(page)).toEqual([]);
});

it("keeps documents, names and answers as text, and fits a phone", async () => {
  const markup = `</script><img src=x onerror=alert(1)><!-- ${"wide".repeat(60)}`;
  const input = `${markup}\nSum 5`;
  const options = {
    cases: [{ id: markup, input, expected: { vendor: markup, [markup]: 1 } }],
    run: () => JSON.stringify({ vendor: markup, total: 5 }),
  };
  const { page, openCase, card } = await pageOf(options, PHONE);
  const row = await openCase("Wrong 1");
  expect(await row.locator(".document").textContent()).toBe(input);
  await card("Fields").getByRole("link", { name: markup }).click();
  await expect.poll(() => page.locator("select option:checked").textContent()).toBe(markup);
  await (await openCase("Wrong 1")).getByRole("link", { name: "Link to this case" }).click();
  await page.reload();
  expect(await page.locator(".call[open] .document").textContent()).toBe(input);
  expect(await page.locator("img, .notices p").count()).toBe(0);
  expect(await cutOff(page)).toEqual([]);
});

it("lists a field's cases, and highlights both the expected and the given value", async () => {
  const { page, card, openCase, ids } = await visit(await deliveriesFile());
  await card("Fields").getByRole("link", { name: "lines.*.price", exact: true }).click();
  await expect.poll(ids).toEqual(["note-2"]);
  expect(await texts(page.locator(".views button"))).toEqual([
    "All 12",
    "Right 10",
    "Wrong 1",
    "Failed 1",
    "Worse 0",
    "Better 0",
  ]);
  const row = await openCase("Wrong 1");
  expect(await texts(row.locator(".document .expected"))).toEqual(["12.50", "102.50"]);
  expect(await texts(row.locator(".document .wrong"))).toEqual(["37.50", "94.50"]);
  const styles = await row.locator(".legend mark").evaluateAll((marks) =>
    marks.map((mark) => {
      const { outlineStyle, textDecorationLine, textDecorationStyle } = getComputedStyle(mark);
      return [mark.textContent, outlineStyle === "none" ? `${textDecorationStyle} ${textDecorationLine}` : "box"];
    }),
  );
  expect(styles).toEqual([
    ["Expected", "box"],
    ["Given, wrong", "wavy underline"],
    ["Given, right", "solid underline"],
  ]);
});

it("names all of a case's wrong fields in its row", async () => {
  const keys = "abcdefghijkl".split("");
  const all = (value: number) => Object.fromEntries(keys.map((key) => [key, value]));
  const { openCase } = await pageOf({
    cases: [{ input: "1", expected: all(1) }],
    contract: { schema: { type: "object" } },
    run: () => JSON.stringify(all(2)),
  });
  const row = await openCase("Wrong 1");
  expect([await texts(row.locator(".steps > span")), await row.locator("tbody tr").count()]).toEqual([keys, 12]);
});

it("keeps worse cases apart from better ones, each beside the baseline's answer", async () => {
  const { card, openCase, ids } = await visit(await deliveriesFile());
  const comparison = card("Against the baseline: worse");
  expect(await comparison.innerText()).toContain("Baseline: old-model. This run: new-model.");
  expect(await texts(card("Fields").locator(".field:has(.change)"))).toEqual(["total ▼ worse"]);
  await comparison.getByRole("link", { name: "Open 2 better cases" }).click();
  await expect.poll(ids).toEqual(["note-10", "note-11"]);
  // Its verdict is the same in both runs, and the baseline has its rows in another order.
  const row = await openCase("Worse 10", 1);
  expect(await texts(row.locator("summary"))).toEqual([
    "wrong note-2 lines.*.price total (new) lines.* (fixed) 1 attempt",
  ]);
  expect((await texts(row.locator("tbody tr"))).slice(0, 4)).toEqual([
    "total 102.5 102.5 94.5 Other value ▼ worse",
    'lines.2 – {"item":"Freight","count":1,"price":8} – Right ▲ better',
    "lines.0.price 12.5 37.5 37.5 Other value",
    'supplier "Brindle Farm" "Brindle Farm" "Brindle Farm" Right',
  ]);
  expect(await row.locator(".earlier pre").innerText()).toBe(answerOf("old", DELIVERIES[1]!.input).text);
});

it("says that a baseline from --json has no answers", async () => {
  const { card, openCase } = await visit(await deliveriesFile("old.json"));
  expect(await card("Against the baseline: worse").innerText()).toContain("--json, which has no answers");
  const row = await openCase("Worse 10", 1);
  expect(await texts(row.locator("tbody tr").first())).toEqual(["total 102.5 Right 94.5 Other value ▼ worse"]);
  expect(await row.locator(".earlier").count()).toBe(0);
});

it("gives a failed case's reason, and counts its fields as the table of fields does", async () => {
  const { card, openCase } = await visit(await deliveriesFile());
  const row = await openCase("Failed 1");
  expect(await row.locator(".steps").innerText()).toBe("INVARIANT_ERROR · total: is not in the source (received 777)");
  expect(new Set(await texts(row.locator("td:last-child")))).toEqual(new Set(["Gave up"]));
  expect(await texts(card("Fields").locator('tr:has-text("supplier") td:last-child'))).toEqual(["1"]);
});

it("says in each list that the page has room for only some of its cases", async () => {
  const cases = Array.from({ length: 20 }, (_, at) => ({
    input: `${at} ${"-".repeat(190_000)}`,
    expected: at < 19 ? { a: 1 } : { b: 1 },
  }));
  const { page, ids } = await pageOf({ cases, contract: { schema: { type: "object" } }, run: () => '{"a":2,"b":2}' });
  const notice = page.locator(".cases .notice");
  expect(await notice.innerText()).toContain("room for 16 of these 20 cases");
  await page.getByLabel("Field", { exact: true }).selectOption("b");
  expect([await notice.innerText(), await ids()]).toEqual([expect.stringContaining("room for 0 of these 1 case"), []]);
});

it("restores a view from its link on a phone, and says what a link names that it does not have", async () => {
  const file = await deliveriesFile();
  const { page, openCase } = await visit(file, PHONE);
  await page.getByLabel("Field", { exact: true }).selectOption("total");
  await (await openCase("Worse 9", 8)).getByRole("link", { name: "Link to this case" }).click();
  const { hash } = new URL(page.url());
  expect(hash).toBe("#field=total&cases=worse&case=note-9");

  const linked = (await visit(file, PHONE, hash)).page;
  await linked.locator(".call[open] .document").waitFor();
  expect(await texts(linked.locator('[aria-pressed="true"], .call[open] .contract'))).toEqual(["Worse 9", "note-9"]);
  expect(Math.abs((await linked.locator(".call[open]").boundingBox())!.y)).toBeLessThan(5);
  expect(await cutOff(linked)).toEqual([]);

  const unknown = await visit(file, PHONE, "#field=tax&cases=review&case=note-99&sort=id");
  expect(await texts(unknown.page.getByRole("alert").locator("p"))).toEqual([
    'The link\'s field "tax" is not in this report, so that filter is off.',
    'The link\'s cases "review" is not in this report, so that filter is off.',
    "The link's case note-99 is not among those that this page lists.",
    'The link\'s filter "sort" is unknown. The filters are field, cases, case.',
  ]);
});

it("draws the models of --compare as one chart, with the differences that are more than chance marked", async () => {
  const { server } = await model((input, { body }) => ({
    text: answerOf(body.model === "gpt-4o" ? "old" : "new", input).text,
    usage: { inputTokens: 1000, outputTokens: 100 },
  }));
  const { reask, path } = workspace({ "cases.jsonl": jsonLines(DELIVERIES), "any.json": '{"type":"object"}' });
  const models = `--compare gpt-4o --compare gpt-4o-mini --base-url ${server.url}`;
  const { code } = await reask(`eval cases.jsonl --schema any.json ${models} --any-order --html m.html --no-trace`);
  expect(code).toBe(0);
  const { page } = await visit(path("m.html"), PHONE, "#field=total");
  const group = (name: string) => page.getByRole("group", { name, exact: true });
  expect(await texts(page.locator(".measure.chosen"))).toEqual(["total gpt-4o 100.0% gpt-4o-mini ▼ 16.7%"]);
  expect(await texts(group("Right"))).toEqual(["Right gpt-4o 9 (75.0%) gpt-4o-mini 2 (16.7%)"]);
  const widths = await group("Cost a right case")
    .locator(".meter span")
    .evaluateAll((bars) => bars.map((bar) => Math.round(parseFloat(bar.style.width))));
  // 12 cases at $0.0035 for 9 right ones, and at $0.00021 for 2.
  expect(widths).toEqual([100, 27]);
  expect(await group("Time a case, median").locator(".meter").count()).toBe(2);
  expect(await cutOff(page)).toEqual([]);
});
