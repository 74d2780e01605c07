import { ATTRIBUTE, LABEL, METRIC, REVIEW_ATTRIBUTE as REVIEW } from "../../src/telemetry/names.ts";
import { flaggedRate, has, is, reviews } from "../measures.ts";
import type { Panel } from "../panel.ts";

export const review: Panel[] = [
  {
    title: "Fields that need review",
    description: "The share of checked fields that a review flagged. A rise points to worse answers or harder inputs.",
    chart: "lines",
    unit: "share",
    metrics: { ...flaggedRate, by: [ATTRIBUTE.name] },
    spans: {
      kind: "average",
      where: [has(REVIEW.flaggedShare)],
      attributes: [REVIEW.flaggedShare],
      by: [ATTRIBUTE.name],
      description: "The share of a call's checked fields that its review flagged, averaged over calls.",
    },
    spanFormula: {
      sums: [REVIEW.flagged, REVIEW.fields, REVIEW.unchecked].map((attribute) => ({ attribute })),
      expression: "A/(B-C)",
      by: [ATTRIBUTE.name],
    },
  },
  {
    title: "Fields that need review, by path",
    description: "The same for each path, in which * stands for any index or record key.",
    chart: "table",
    unit: "share",
    metrics: { ...flaggedRate, by: [ATTRIBUTE.name, LABEL.path] },
    spans: {
      kind: "count",
      where: [has(REVIEW.flaggedPaths)],
      by: [ATTRIBUTE.name, REVIEW.flaggedPaths],
      description: "Reviews by their whole list of flagged paths.",
    },
  },
  {
    title: "Calls that need review",
    description: "Reviewed calls that need a person: a field is flagged or unchecked, or the loop gave up.",
    chart: "lines",
    unit: "share",
    metrics: {
      kind: "ratio",
      of: { metric: METRIC.reviews, where: [is(LABEL.outcome, "needed")] },
      per: { metric: METRIC.reviews },
      by: [ATTRIBUTE.name],
    },
    spans: { kind: "share", where: reviews, of: is(REVIEW.outcome, "needed"), by: [ATTRIBUTE.name] },
  },
  {
    title: "Unchecked fields",
    description: "The share of reviewed fields whose check failed or was not made. A rise points to the checks.",
    chart: "lines",
    unit: "share",
    metrics: {
      kind: "ratio",
      of: { metric: METRIC.reviewedFields, where: [is(LABEL.outcome, "unchecked")] },
      per: { metric: METRIC.reviewedFields },
      by: [ATTRIBUTE.name],
    },
    spans: {
      kind: "sum",
      where: reviews,
      attributes: [REVIEW.unchecked, REVIEW.fields],
      by: [ATTRIBUTE.name],
      description: "Fields whose check failed or was not made, and all reviewed fields.",
    },
    spanFormula: {
      sums: [REVIEW.unchecked, REVIEW.fields].map((attribute) => ({ attribute })),
      expression: "A/B",
      by: [ATTRIBUTE.name],
    },
  },
];
