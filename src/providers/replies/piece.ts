/** What one whole response, or one chunk of a stream, says. Vendors' values are checked when a draft takes them in. */
export interface Piece {
  text?: string | undefined;
  reasoning?: string | undefined;
  calls?: CallPiece[];
  /** The text is a refusal, whatever the finish reason says. */
  refused?: boolean;
  /** A new step of an agent begins: what came before was not the answer. */
  newStep?: boolean;
  finish?: unknown;
  /** Counts so far, in the vendor's own fields. */
  usage?: unknown;
  /** The counts of an agent's finished steps. The AI SDK's own total lacks some that the price depends on. */
  stepUsage?: unknown[];
  model?: unknown;
}

/** A tool call, or a part of one. */
export interface CallPiece {
  /** What ties a stream's parts of one call together. */
  key?: unknown;
  id?: unknown;
  name?: unknown;
  /** More of the arguments' text. */
  delta?: unknown;
  /** All the arguments, as text or already parsed. They count only when no text came in deltas. */
  input?: unknown;
  /** The piece cannot start a call. Vendors stream the arguments of tools that they run themselves alike. */
  continues?: boolean;
  /** Nothing more will come for this call. */
  ends?: boolean;
}
