import type { Caption, Panel, Section } from "./panel.ts";
import { costs } from "./sections/costs.ts";
import { failures } from "./sections/failures.ts";
import { overview } from "./sections/overview.ts";
import { repairs } from "./sections/repairs.ts";
import { review } from "./sections/review.ts";
import { traces } from "./sections/traces.ts";

export const DASHBOARD: Caption = {
  title: "reask",
  description: "Which contracts fail, why, whether repairs fix them, and what that costs.",
};

export const SECTIONS: Section[] = [
  { title: "Overview", panels: overview },
  { title: "Failures", panels: failures },
  { title: "Repairs and versions", panels: repairs },
  { title: "Review", panels: review },
  { title: "Latency and waste", panels: costs },
  { title: "Traces", panels: traces },
];

export const PANELS: Panel[] = SECTIONS.flatMap((section) => section.panels);
