import { statSync } from "node:fs";
import { UsageError } from "../../errors/usage-error.ts";
import { FileError } from "../../files/file-error.ts";
import { folderItems, refuseOtherFormats } from "./folder-items.ts";
import type { Items } from "./item.ts";
import { jsonItems, type ArrayUse } from "./json-items.ts";
import { isPdfOrImage, readDocument } from "./read-document.ts";
import { openSource } from "./read-source.ts";
import { isSheet, sheetItems } from "./sheet-items.ts";

export interface ItemOptions {
  /** The columns of a sheet that make up the input. */
  columns?: readonly string[] | undefined;
  arrays: ArrayUse;
}

/** What a folder, a file, or standard input for `-` holds, whichever form it has. */
export async function openItems(path: string, { columns, arrays }: ItemOptions): Promise<Items> {
  if (columns && arrays === "asked") throw new UsageError("give --column or --array, not both");
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    if (columns || arrays === "asked")
      throw new UsageError(`${path} is a folder, which has no columns and is no array`);
    return folderItems(path);
  }
  refuseOtherFormats(path);
  if (isPdfOrImage(path)) {
    if (columns || arrays !== "refused")
      throw new UsageError(`${path} is one document, and no sheet or list of inputs`);
    const item = { place: path, ...(await readDocument(path)) };
    return { name: path, form: "json", read: () => [item] };
  }
  const source = await openSource(path);
  if (source.head.trim() === "") throw new FileError(source.name, undefined, "holds no input");
  return arrays !== "asked" && isSheet(source, columns) ? sheetItems(source, columns) : jsonItems(source, arrays);
}
