import pMap from "p-map";
import { fields } from "../../primitives/fields.ts";

/** As in Langfuse's own client. */
export const SCORE_BATCH = 100;
const SINGLES_AT_ONCE = 8;

/**
 * Gives a function that sends a batch of scores. `post` sends one request, and rejects with its status as `code` or
 * `statusCode`. Older servers refuse a list, and take one score a request.
 */
export function scorePoster(post: (body: object) => Promise<unknown>): (batch: object[]) => Promise<void> {
  let takesLists = true;
  return async (batch) => {
    if (takesLists) {
      try {
        await post(batch);
        return;
      } catch (error) {
        if ((fields(error).statusCode ?? fields(error).code) !== 400) throw error;
      }
    }
    const postOne = async (score: object): Promise<void> => {
      await post(score);
      takesLists = false;
    };
    await pMap(batch, postOne, { concurrency: SINGLES_AT_ONCE, stopOnError: false }).catch((all: AggregateError) =>
      Promise.reject(all.errors[0]),
    );
  };
}
