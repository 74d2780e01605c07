/** A span as a backend gives it back. */
export interface StoredSpan {
  traceId: string;
  spanId: string;
  parentId: string | undefined;
  name: string;
  start: number;
  isError: boolean;
  statusMessage: string | undefined;
  attributes: Record<string, any>;
}

/** In order of their start. With no parent, the roots. */
export const childrenOf = (spans: StoredSpan[], parent?: StoredSpan): StoredSpan[] =>
  spans.filter(({ parentId }) => parentId === parent?.spanId).toSorted((a, b) => a.start - b.start);

/** What the spans of calls say in all. */
export function callTotals(spans: StoredSpan[]) {
  const sum = (key: string) =>
    spans.reduce((total, { attributes }) => total + (attributes[`enforce.result.${key}`] ?? 0), 0);
  const calls = spans.filter(({ attributes }) => attributes["enforce.call.outcome"]).length;
  return { calls, inputTokens: sum("input_tokens"), outputTokens: sum("output_tokens"), costUSD: sum("cost_usd") };
}
