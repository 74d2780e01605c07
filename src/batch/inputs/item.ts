import type { Header } from "../../files/sheet/find-header.ts";

/** One input as its file holds it. */
export interface Item {
  /** As in `inputs.jsonl:12`. */
  place: string;
  value: unknown;
  /** The user's name for it: a row's `id`, or a document's name. */
  id?: string | undefined;
  /** Why its document cannot be read. The input then fails, and no model is asked. */
  problem?: string | undefined;
  /** All the cells of its row. */
  cells?: string[];
  /** The JSON file that has its document's name. */
  sibling?: string | undefined;
}

export interface Items {
  name: string;
  form: "json" | "sheet" | "folder";
  /** Of a sheet, with the columns that make up the input, and that of its id or -1. */
  header?: Header & { inputColumns: number[]; idColumn: number };
  /** Can be called again. */
  read(): AsyncIterable<Item> | Iterable<Item>;
}
