import { type Attributes, type Context, type Span, trace } from "@opentelemetry/api";
import { totals } from "../answer/result.ts";
import { describeThrown, thrownIssue } from "../answer/thrown-issue.ts";
import { safely } from "../errors/safely.ts";
import { writeContent, writeInput } from "./captured-content.ts";
import { changesOf } from "./changes.ts";
import type { ContractMetrics } from "./contract-metrics.ts";
import { fingerprint, promptFingerprint } from "./fingerprint.ts";
import { addToAiStep } from "./foreign-spans.ts";
import { GuardedSpan, type OpenSpan } from "./guarded-span.ts";
import { HOST, shared } from "./host.ts";
import type { Redactor } from "./issue-wording.ts";
import {
  ATTEMPT_ATTRIBUTE,
  ATTEMPT_SPAN,
  ATTRIBUTE,
  CALL_ATTRIBUTE,
  CALL_SPAN,
  REVIEW_SPAN,
  STEP_ATTRIBUTE,
  STEP_SPAN,
  TOOL_PURPOSE,
} from "./names.ts";
import { writeReview } from "./review-attributes.ts";
import { countByPath, type PathCounts } from "./review-counts.ts";
import { type CallParts, writeAttempt, writeCall, writeStep } from "./span-attributes.ts";
import type {
  AttemptEnding,
  AttemptTrace,
  CallTrace,
  ReviewTrace,
  TracedContract,
  TracedRequest,
  TracedStep,
} from "./tracing.ts";

/** A tracer's settings. Each is read anew for each call. */
export interface Recording {
  open: OpenSpan;
  metricsFor(contract: TracedContract): ContractMetrics | undefined;
  /** Each gives undefined where that is not captured. */
  contentRedactor(): Redactor | undefined;
  inputRedactor(): Redactor | undefined;
}

interface Place {
  elapsedMS?: number | undefined;
  /** For a tool's loop: the call that it belongs to. */
  parent?: { context: Context | undefined; parts: CallParts };
}

/** The span of one call, and those of its attempts, steps, tools' loops and review, which are its children. */
export function traceCall(recording: Recording, contract: TracedContract, { elapsedMS, parent }: Place): CallTrace {
  const recorder = recording.metricsFor(contract);
  const outer = activeSpan();
  const own = initialAttributes(contract, contract.isTool === true && !parent);
  const call = new GuardedSpan(recording.open, `${CALL_SPAN} ${contract.name}`, own, parent?.context, elapsedMS);
  const isRecorded = call.recording || recorder !== undefined;
  const open = call.opened && recording.open;
  const redactor = call.recording ? recording.contentRedactor() : undefined;
  const input = call.recording && !contract.isTool ? capturedInput(contract, recording.inputRedactor()) : undefined;
  const parts: CallParts = { attempts: [], steps: 0, toolCalls: 0, paid: [] };
  // Counted once, in the call above, so that a sum over calls is true.
  const { paid } = parent?.parts ?? parts;
  let last: Attributes | undefined;
  let reason: string | undefined;

  // Not at the start, since generateText knows its schema only later, and each step may have another system prompt.
  let revision: string | undefined;
  let prompt: { of: TracedContract["input"]; hash: string | undefined } | undefined;
  function fingerprints(): Attributes {
    if (!call.recording) return {};
    if (!prompt || prompt.of !== contract.input)
      prompt = { of: contract.input, hash: safely(() => promptFingerprint(contract)) };
    return {
      [ATTRIBUTE.fingerprint]: (revision ??= safely(() => fingerprint(contract))),
      ...(prompt.hash && { [ATTRIBUTE.promptFingerprint]: prompt.hash }),
    };
  }
  const initial = (): Attributes => Object.assign(initialAttributes(contract), fingerprints());
  /** ai's span for a step lies below the call of generateText, and above that of a middleware. */
  const enclosing = (): Span | undefined => {
    const active = call.recording ? activeSpan() : undefined;
    return active === call.opened?.span ? outer : active;
  };

  return {
    activate: (work) => call.activate(work),
    startAttempt(number, attemptElapsedMS): AttemptTrace {
      const attributes = initial();
      attributes[ATTEMPT_ATTRIBUTE.number] = number;
      const around = enclosing();
      const span = new GuardedSpan(open, ATTEMPT_SPAN, attributes, call.context, attemptElapsedMS);
      return {
        activate: (work, isJudging) => span.activate(work, isJudging),
        end(given) {
          const ending = isRecorded ? { ...given, detail: priced(given.detail) } : given;
          const { ok, usage, costUSD, category } = ending.detail;
          parts.attempts.push(ending.detail);
          safely(() => addToAiStep(around, usage));
          if (usage || costUSD !== undefined || given.isSent !== false) paid.push({ usage, costUSD, isWasted: !ok });
          const changes = isRecorded ? safely(() => changesOf(ending)) : undefined;
          span.end(
            (write) => {
              writeAttempt(write, ending, contract, changes, redactor);
              if (redactor) safely(() => writeContent(write, ending, contract, redactor));
              last = span.attributes;
              reason = last[ATTEMPT_ATTRIBUTE.issueSummary] as string | undefined;
              return { reason: reason || category, requests: requestsOf(given), enclosing: around, input };
            },
            `${ATTEMPT_SPAN} ${category ?? "OK"}`,
          );
          if (recorder) safely(() => recorder.recordAttempt(ending, contract, changes));
        },
      };
    },
    startReview(): ReviewTrace {
      const around = enclosing();
      const span = new GuardedSpan(open, REVIEW_SPAN, initial(), call.context);
      return {
        activate: (work) => span.activate(work),
        end(given) {
          const requests = isRecorded ? given.requests.map(priced) : [];
          const reviewed = { review: (parts.review = { ...given.review, ...totals(requests) }), requests };
          paid.push(...requests);
          safely(() => addToAiStep(around, parts.review?.usage));
          const counts: PathCounts = (isRecorded && safely(() => countByPath(given.review, contract))) || new Map();
          span.end((write) => {
            writeReview(write, reviewed, counts);
            return { requests: given.requests, enclosing: around };
          });
          if (recorder) safely(() => recorder.recordReview(reviewed, counts));
        },
      };
    },
    recordStep(step) {
      const attributes = { ...initial(), [STEP_ATTRIBUTE.number]: ++parts.steps };
      paid.push(priced(step));
      reason = recordStep(recording, contract, step, { open, attributes, context: call.context, around: enclosing() });
    },
    startTool(tool) {
      parts.toolCalls++;
      return traceCall(recording, tool, { parent: { context: call.context, parts } });
    },
    end(ending) {
      call.end((write) => {
        for (const [key, value] of Object.entries(fingerprints())) write(key, value);
        writeCall(write, ending, parts);
        if (!contract.isTool) write(CALL_ATTRIBUTE.callOutcome, ending.outcome);
        for (const [key, value] of Object.entries(input ?? {})) write(key, value);
        if (ending.outcome !== "failed") return { last, reason: ending.outcome === "aborted" ? "aborted" : undefined };
        const cause = [call.attributes[ATTRIBUTE.errorType], ending.stopReason].filter(Boolean).join(", ");
        return { last, reason: reason ? `${cause}: ${reason}` : cause };
      });
      if (recorder) safely(() => recorder.recordCall(ending));
    },
  };
}

interface StepPlace {
  open: OpenSpan | undefined;
  attributes: Attributes;
  context?: Context | undefined;
  around: Span | undefined;
}

/** Its span is made afterwards, since only the response tells a step from an attempt. Gives the reason of a failure. */
export function recordStep(
  recording: Recording,
  contract: TracedContract,
  given: TracedStep,
  place: StepPlace = { open: recording.open, attributes: initialAttributes(contract, true), around: activeSpan() },
): string | undefined {
  const step = priced(given);
  safely(() => addToAiStep(place.around, step.usage));
  const reason = step.ok ? undefined : describeThrown(thrownIssue(step.error));
  new GuardedSpan(place.open, STEP_SPAN, place.attributes, place.context, step.durationMS).end((write) => {
    writeStep(write, step);
    return { reason, requests: [given], enclosing: place.around };
  });
  safely(() => recording.metricsFor(contract)?.recordStep(step));
  return reason;
}

function activeSpan(): Span | undefined {
  return safely(() => trace.getActiveSpan());
}

/** An answer in hand is a request only where it says what it used. */
function requestsOf({ detail, requestedModel, isSent = true }: AttemptEnding): TracedRequest[] {
  const { model, usage, costUSD, category, raw } = detail;
  const ok = category !== "RUN_ERROR" || usage !== undefined || raw !== "";
  return isSent || usage ? [{ ok, model, requestedModel, usage, costUSD }] : [];
}

/** On a copy: a call's result must not depend on whether telemetry is running. */
export function priced<Paid extends Omit<TracedRequest, "ok">>(request: Paid): Paid {
  const { usage, model } = request;
  if (request.costUSD !== undefined || !usage || !model) return request;
  const costUSD = safely(() => shared[HOST]?.price(usage, model));
  return costUSD === undefined ? request : { ...request, costUSD };
}

function initialAttributes({ name, version, isTool }: TracedContract, isStandalone = false): Attributes {
  const attributes: Attributes = {};
  attributes[ATTRIBUTE.outputType] = "json";
  attributes[ATTRIBUTE.name] = name;
  if (version) attributes[ATTRIBUTE.version] = version;
  if (isTool) attributes[ATTRIBUTE.purpose] = TOOL_PURPOSE;
  if (isStandalone) attributes[ATTRIBUTE.standalone] = true;
  return attributes;
}

/** Read at the start, since the caller may add to its messages afterwards. A redactor that throws leaves it all out. */
function capturedInput({ input, recordInputs }: TracedContract, redactor?: Redactor): Attributes | undefined {
  if (!input || input.isWithheld || !recordInputs || !redactor) return undefined;
  return safely(() => {
    const attributes: Attributes = {};
    writeInput((key, value) => (attributes[key] = value), input, redactor);
    return attributes;
  });
}
