// node test/e2e/eval-screenshot.ts: makes docs/eval.png again, from scripted answers. Run `npm run build:page` first.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { evaluate } from "../../src/eval/index.ts";
import { answerOf, DELIVERIES, deliveryContract } from "./eval-deliveries.ts";
import { launchChromium } from "./report-browser.ts";

const folder = mkdtempSync(join(tmpdir(), "reask-screenshot-"));
const browser = await launchChromium();
try {
  const [out, html] = [join(folder, "old.jsonl"), join(folder, "eval.html")];
  const common = { cases: DELIVERIES, contract: deliveryContract, anyOrder: true };
  await evaluate({ ...common, run: (input: string) => answerOf("old", input), out });
  await evaluate({ ...common, run: (input: string) => answerOf("new", input), baseline: out, html });
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  await page.goto(`${pathToFileURL(html).href}#field=total&cases=worse&case=note-2`);
  await page.locator(".document").waitFor();
  await page.locator(":focus").blur();
  await page.evaluate(() => scrollTo(0, 0));
  // The header's times are those of the script.
  const top = (await page.locator("main").boundingBox())!.y - 6;
  const { y, height } = (await page.locator(".call").nth(1).boundingBox())!;
  await page.screenshot({
    path: join(import.meta.dirname, "../../docs/eval.png"),
    fullPage: true,
    clip: { x: 0, y: top, width: 1200, height: y + height - top },
  });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
