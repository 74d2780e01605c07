import { appendFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { readCalls } from "../../src/report/traces/read-calls.ts";
import { writeHtmlReport } from "../../src/report/write-html-report.ts";
import { otelTracing } from "../../src/telemetry/otel-tracing.ts";
import { CONTROL, makeHostileCall, SPELLED_OUT } from "../report/hostile-call.ts";
import { runRepairWorkload } from "../report/repair-workload.ts";
import { fileOf, newPath, record, recordTraffic } from "../report/trace-files.ts";
import { agent, agentWithoutOutput, incident, linesOf, standalone } from "../report/written-spans.ts";
import { KNOWN_FAILURES, runKnownWorkload } from "../support/known-workload.ts";
import { openPage } from "./open-page.ts";
import { launchChromium } from "./report-browser.ts";

const PATIENTLY = { timeout: 60_000 };
const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

let browser: Browser;
let known: string;
let reviewed: string;

async function reportOn(file: string): Promise<string> {
  const out = newPath("html");
  await writeHtmlReport(readCalls([file]), out);
  return pathToFileURL(out).href;
}

beforeAll(async () => {
  browser = await launchChromium();
  known = await reportOn(await record(() => runKnownWorkload(otelTracing({ captureContent: true }))));
  reviewed = await reportOn(await record(() => runKnownWorkload(undefined, { review: true })));
});
afterAll(() => browser.close());

const open = (url: string, options?: BrowserContextOptions) => openPage(browser, url, options);

const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const select = (page: Page, name: string) => page.getByRole("combobox", { name });
const texts = async (items: Locator) => (await items.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
const rows = (page: Page, name: string) => texts(card(page, name).locator("tbody tr"));
const callWith = (page: Page, step: string) => page.locator(".call").filter({ hasText: step });
const overflow = (page: Page) =>
  page.evaluate((width) => document.documentElement.scrollWidth - width, PHONE.viewport.width);

async function openCall(call: Locator): Promise<void> {
  await call.locator("summary").first().click();
  await call.locator(".attempts").waitFor();
}

/** Which of the legend's categories have their colour on the chart. */
async function painted(page: Page): Promise<string[]> {
  await page.locator("canvas").waitFor();
  return page.evaluate(() => {
    const canvas = document.querySelector("canvas")!;
    const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
    const colours = new Set<string>();
    for (let at = 0; at < data.length; at += 4) colours.add(`rgb(${data.slice(at, at + 3).join(", ")})`);
    return [...document.querySelectorAll(".category .name")]
      .filter((name) => colours.has(getComputedStyle(name.querySelector(".dot")!).backgroundColor))
      .map((name) => name.textContent!)
      .sort();
  });
}

it("shows the known figures, and loads nothing", async () => {
  const page = await open(known);
  expect(await texts(page.locator(".tile"))).toEqual([
    "Valid on first try 50.0% 8 of 16 calls · 1 more aborted",
    "Valid in the end 87.5% 6 calls saved by a repair",
    "Failed 12.5% 2 calls gave up",
    "Cost of failed attempts $0.039 43.8% of $0.089 · 2 unpriced",
  ]);
  const categories = (await texts(page.locator(".category"))).map((row) => row.split(" "));
  expect(Object.fromEntries(categories.map(([name, count]) => [name, Number(count)]))).toEqual(KNOWN_FAILURES);
  await expect.poll(() => painted(page), PATIENTLY).toEqual(Object.keys(KNOWN_FAILURES).sort());
  expect((await rows(page, "Top rules and fields")).slice(0, 2)).toEqual([
    "total_matches (whole answer) invoice@v1 3",
    "too_small items.*.price invoice@v1 2",
  ]);
  expect(await rows(page, "Repair success by strategy")).toContain("targeted told what was wrong 7 42.9%");
  expect(await rows(page, "Models")).toContain("small 19 47.4% $0.019");
  expect(await texts(card(page, "Local clean-ups").locator("li"))).toEqual(["fence 1", "string_to_number 1"]);
  expect(await page.locator(".call").count()).toBe(17);
  expect(await page.locator(".notice").count()).toBe(0);
  expect(await page.locator("footer").innerText()).toMatch(/holds captured prompts and answers\. Nothing was skipped/);
});

it("shows the partial strategies and the side effects of each, also on a phone", async () => {
  const page = await open(await reportOn(await record(runRepairWorkload)), PHONE);
  expect((await rows(page, "Repair success by strategy")).slice(1)).toEqual([
    "continued asked for the rest of a list 1 100.0%",
    "fields asked only for what failed 1 100.0%",
  ]);
  expect(await rows(page, "Side effects of repairs")).toEqual(
    expect.arrayContaining(["targeted 4 of 5 1 1 1 66.7%", "fields 1 of 1 0 0 0 0.0%"]),
  );
  expect(await overflow(page)).toBe(0);
  const old = await open(await reportOn("test/fixtures/traces-0.1.jsonl"));
  expect(await rows(old, "Side effects of repairs")).toContain("targeted 0 of 7 – – – not measured");
});

it("filters by contract, model and category, and keeps the filter in its address", async () => {
  const page = await open(known);
  const state = async () => [await page.locator(".value").first().innerText(), await page.locator(".call").count()];
  await select(page, "Contract").selectOption("invoice@v2");
  expect(await state()).toEqual(["75.0%", 4]);
  await select(page, "Model").selectOption("large");
  expect(await state()).toEqual(["0.0%", 1]);
  await page.reload();
  expect(await state()).toEqual(["0.0%", 1]);
  await select(page, "Category").selectOption("REFUSAL");
  expect(await state()).toEqual(["–", 0]);
  await page.getByRole("button", { name: "Clear filters" }).click();
  expect(await state()).toEqual(["50.0%", 17]);

  await page.getByRole("button", { name: /^INVARIANT_ERROR/ }).click();
  expect(await page.locator(".scope").innerText()).toBe("4 attempts matched, in 2 calls");
  await expect.poll(() => painted(page), PATIENTLY).toEqual(["INVARIANT_ERROR"]);
  await page.getByRole("button", { name: "Failed 1" }).click();
  expect(await texts(page.locator(".call .contract"))).toEqual(["invoice@v1"]);
});

it("opens a call to its waterfall, its issues and what changed between answers", async () => {
  const page = await open(known);
  const call = callWith(page, "invoice@v2").filter({ hasText: "repaired" });
  await openCall(call);
  expect(await texts(call.locator("h3"))).toEqual(["1. INVARIANT_ERROR", "2. OK"]);
  expect(await texts(call.locator(".issues li"))).toEqual(["total must be the sum of the prices"]);
  expect([await texts(call.locator("del")), await texts(call.locator("ins"))]).toEqual([["9"], ["5"]]);
  await call.getByText("Repair messages sent").click();
  expect(await call.locator("pre").filter({ hasText: "[user]" }).innerText()).toContain("total must be the sum");

  // Each of these attempts waits 50 ms, so the second bar starts about where the first ends.
  const refused = callWith(page, "REFUSAL");
  await openCall(refused);
  const [first, second] = await Promise.all(
    [0, 1].map((n) => refused.locator(".waterfall > :last-child").nth(n).boundingBox()),
  );
  expect(second!.x).toBeGreaterThan(first!.x + 0.9 * first!.width);
  expect(await refused.innerText()).toMatch(/The same answer as attempt 1.*stopped by max_attempts/s);
});

it("can be used with the keyboard alone", async () => {
  const page = await open(known);
  const focused = (target: Locator) => target.evaluate((element) => element === document.activeElement);
  async function tabTo(target: Locator): Promise<void> {
    for (let presses = 0; presses < 40 && !(await focused(target)); presses++) await page.keyboard.press("Tab");
    expect(await focused(target)).toBe(true);
    expect(await target.evaluate((element) => getComputedStyle(element).outlineStyle)).toBe("solid");
  }
  await tabTo(select(page, "Contract"));
  await page.keyboard.press("ArrowDown");
  await expect.poll(() => page.locator(".call").count(), PATIENTLY).toBe(8);

  await page.locator("canvas").waitFor();
  await tabTo(page.locator(".chart"));
  // No chart has more bars than this. At the last one the readout stops changing.
  const readouts = new Set<string>();
  for (let bar = 0; bar < 66; bar++) {
    await page.keyboard.press("ArrowRight");
    readouts.add(await page.locator(".tip").innerText());
  }
  const counts = [...readouts].flatMap((text) => text.match(/^\d+$/gm) ?? []);
  expect(counts.reduce((sum, count) => sum + Number(count), 0)).toBe(8);

  const truncated = page.getByRole("button", { name: /^TRUNCATED/ });
  await tabTo(truncated);
  await page.keyboard.press("Enter");
  expect([await focused(truncated), await truncated.getAttribute("aria-pressed")]).toEqual([true, "true"]);
  await tabTo(page.locator(".call > summary"));
  await page.keyboard.press("Enter");
  await expect.poll(() => texts(page.locator("h3")), PATIENTLY).toEqual(["1. TRUNCATED", "2. PARSE_ERROR", "3. OK"]);
});

it("follows the system's theme until it is switched", async () => {
  const page = await open(known, { colorScheme: "dark" });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(await background()).toBe("rgb(14, 16, 22)");
  await page.getByRole("button", { name: "Switch between light and dark" }).click();
  expect(await background()).toBe("rgb(245, 246, 249)");
  await expect.poll(() => painted(page), PATIENTLY).toHaveLength(8);
});

it("shows reviews in the headline, by path and contract, and in their calls", async () => {
  expect(await (await open(known)).locator("main").innerText()).not.toMatch(/review/i);
  const page = await open(reviewed);
  expect((await texts(page.locator(".tile"))).slice(4)).toEqual([
    "Need review 66.7% 4 of 6 reviewed calls, 1 only for unchecked fields",
    "Fields flagged 23.1% 3 of 13 checked fields",
    "Fields unchecked 18.8% 3 of 16 fields",
    "Cost of reviews $0.037 29.4% of $0.13 · 2 unpriced",
  ]);
  expect(await rows(page, "Fields to review")).toEqual([
    "items.*.price invoice@v1 1 of 3 33.3%",
    "total invoice@v1 1 of 3 33.3%",
    "total invoice@v2 1 of 1 100.0%",
  ]);
  expect(await rows(page, "Models")).toContain("large 7 42.9% 3 1,200 $0.10");
  await page.getByRole("button", { name: "Need review 4" }).click();
  expect(await page.locator(".call").count()).toBe(4);

  await select(page, "Contract").selectOption("invoice@v2");
  expect(await rows(page, "Reviews by contract")).toEqual(["invoice@v2 1 100.0% 33.3% 0.0%"]);
  await openCall(page.locator(".call"));
  expect(await texts(page.locator(".call h3"))).toEqual(["1. OK", "review needed"]);
  expect(await texts(page.locator(".issues li"))).toEqual(["total"]);
  expect(await page.locator(".attempt").last().innerText()).toMatch(/2 checks · small.*240 tokens.*1 flagged/s);
});

it.each(["without", "with"])("fits a phone, %s reviews", async (reviews) => {
  const page = await open(reviews === "with" ? reviewed : known, PHONE);
  await openCall(callWith(page, "TRUNCATED"));
  expect(await overflow(page)).toBe(0);
  expect(
    await page.locator(".table").evaluateAll((all) => all.filter((t) => t.scrollWidth > t.clientWidth).length),
  ).toBe(0);
});

it("keeps markup and controls in names, issues and answers as text", async () => {
  const page = await open(await reportOn(await record(makeHostileCall)), PHONE);
  await select(page, "Model").selectOption({ label: SPELLED_OUT });
  await openCall(page.locator(".call"));
  for (const summary of await page.locator(".extra > summary").all()) await summary.click();
  expect(await rows(page, "Models")).toEqual([`${SPELLED_OUT} 4 75.0% –`]);
  expect(await texts(page.locator(".issues li"))).toContain(SPELLED_OUT);
  expect(await page.locator("pre").first().innerText()).toBe(`No data: ${SPELLED_OUT}`);
  expect(await page.locator("main, .filters").allTextContents()).not.toContainEqual(expect.stringMatching(CONTROL));
  expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 2]);
  expect(await overflow(page)).toBe(0);
});

it("says when it lists only some calls, and what it skipped", async () => {
  const file = await recordTraffic(5000);
  appendFileSync(file, '{"resourceSpans":[{"resou');
  const page = await open(await reportOn(file));
  expect(await page.locator("header").innerText()).toMatch(/5,000 calls.*what was skipped is listed at the end/);
  expect(await page.locator(".notice").innerText()).toContain("lists 2,000 of these 5,000 calls");
  expect(await texts(card(page, "Skipped").locator("li"))).toEqual([
    expect.stringMatching(/:\d+: torn or broken JSON$/),
  ]);
  await card(page, "Calls").getByRole("button", { name: "Show more (1,980 left)" }).click();
  expect(await page.locator(".call").count()).toBe(70);
  await openCall(page.locator(".call").first());
  expect(await page.locator(".call[open]").innerText()).toContain("only with captureContent");
});

const reportOnIncident = () => reportOn(fileOf(linesOf(...incident()).join("\n")));

it("leads with what changed, and follows its field over time", async () => {
  const page = await open(await reportOnIncident(), PHONE);
  expect(await page.getByRole("region").first().innerText()).toMatch(
    /^What changed.*total failed too_small.*tenant=acme/s,
  );
  await page.getByRole("link", { name: "Show over time" }).click();
  await expect.poll(() => page.locator(".call").count(), PATIENTLY).toBe(20);
  await page.getByRole("button", { name: "All 51" }).waitFor();
  expect(new URL(page.url()).hash).toBe("#contract=invoice%40*&rule=too_small&field=total");
  await page.locator("canvas").waitFor();
  await page.keyboard.press("End");
  expect(await texts(page.locator(".tip"))).toEqual(["From 2026-10-19 09:50 VALIDATION_ERROR 9.1% of 11 attempts"]);
  expect(await overflow(page)).toBe(0);
});

it("follows a field under any rule from the table, and a review's flags", async () => {
  const page = await open(reviewed);
  await card(page, "Top rules and fields").getByRole("link", { name: "items.*.price" }).first().click();
  await card(page, "Failures over time").getByText("items.*.price: share of the attempts").waitFor();
  await select(page, "Rule").selectOption("FLAGGED");
  expect(await texts(page.locator(".call .contract"))).toEqual(["invoice@v1"]);
  await page.getByRole("button", { name: "Need review 1" }).click();
  await page.reload();
  expect(await page.getByRole("button", { name: "Need review 1" }).getAttribute("aria-pressed")).toBe("true");
});

it("links to a call, and says what it cannot show of a link", async () => {
  const url = await reportOnIncident();
  const page = await open(`${url}#calls=repaired`);
  const last = page.locator(".call").last();
  await openCall(last);
  const [text, fragment] = [
    await last.innerText(),
    await last.getByRole("link", { name: "Link to this call" }).getAttribute("href"),
  ];
  const linked = await open(url + fragment!);
  await linked.locator(".attempts").waitFor();
  expect(await linked.locator(".call[open]").innerText()).toBe(text);
  expect((await linked.locator(".call[open]").boundingBox())!.y).toBeLessThan(100);

  const odd = await open(`${url}#model=tiny&tenant=acme&call=00ff&contract=invoice%40v1`);
  expect(await texts(odd.getByRole("alert").locator("p"))).toEqual([
    'The link\'s model "tiny" is not in this report, so that filter is off.',
    expect.stringContaining('filter "tenant" is unknown'),
    "The link's call 00ff is not among those that this page lists.",
  ]);
  expect(await rows(odd, "Contracts")).toEqual([expect.stringMatching(/^invoice@v1 100 /)]);
});

it("shows an agent's input, steps and tool loops in its call, also on a phone", async () => {
  const lines = linesOf(agent({ reasks: true }), agentWithoutOutput(), ...standalone());
  const page = await open(await reportOn(fileOf(lines.join("\n"))), PHONE);
  expect(await page.locator("header").innerText()).toMatch(/2 calls.*6 steps took \$0\.075 of the \$0\.12 spent/);
  expect(await rows(page, "Contracts")).toContainEqual(expect.stringMatching(/^weather \(tool\) 4 50\.0%/));
  const call = callWith(page, "3 steps");
  await openCall(call);
  expect((await texts(call.locator("h3"))).join(", ")).toBe(
    "step 1, tool weather: 1. OK, step 2, tool weather: 1. VALIDATION_ERROR, tool weather: 2. OK, step 3, tool weather: 1. OK, 1. OK",
  );
  for (const summary of await call.locator(".extra > summary").all()) await summary.click();
  await expect
    .poll(() => call.innerText(), PATIENTLY)
    .toMatch(/You plan trips.*Oslo <b>.*\{"value": \{"total": 5\}\}.*tenant=acme/s);
  await openCall(callWith(page, "2 steps"));
  expect(await texts(page.locator(".issues li"))).toContain("The request failed: overloaded");
  expect(await overflow(page)).toBe(0);
});

it("says how to record traces when there are none", async () => {
  const page = await open(await reportOn(fileOf("")));
  expect(await page.locator("main").innerText()).toMatch(/No calls of reask were found.*startTelemetry/s);
});
