import { readdirSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import { FileError } from "../../files/file-error.ts";
import { parseJsonText } from "../../files/parse-json-file.ts";
import { readText } from "../../files/read-text.ts";
import { MAX_INPUT_BYTES } from "../../files/size-limits.ts";
import { cached } from "../../primitives/cached.ts";
import type { Item, Items } from "./item.ts";
import { isPdfOrImage, readDocument } from "./read-document.ts";

/** What systems and editors leave in a folder. */
const LITTER = /^(?:\.|~\$|__MACOSX$|thumbs\.db$|desktop\.ini$)|~$/i;
const NOT_READ = /\.(?:docx?|xlsx?|od[st]|pptx?|tiff?|heic|zip)$/i;

export function refuseOtherFormats(file: string): void {
  if (!NOT_READ.test(file)) return;
  const advice = /\.(?:xlsx?|ods)$/i.test(file) ? "Save the sheet as CSV in UTF-8" : "Convert it first";
  throw new FileError(file, undefined, `reask reads only text, PDF, PNG, JPEG, GIF and WebP. ${advice}`);
}

/** Each file is a document, in the order of the names. A `.json` file beside one of its name is that one's sibling. */
export function folderItems(folder: string): Items {
  const files = filesUnder(folder, "");
  files.forEach((file) => refuseOtherFormats(join(folder, file)));
  const isJson = (file: string): boolean => extname(file).toLowerCase() === ".json";
  const stemOf = (file: string): string => file.slice(0, file.length - extname(file).length).normalize();
  const siblings = new Map(files.filter(isJson).map((file) => [stemOf(file), join(folder, file)]));
  const documents = new Map<string, string[]>();
  for (const file of files) if (!isJson(file)) cached(documents, stemOf(file), (): string[] => []).push(file);

  async function* read(): AsyncGenerator<Item> {
    for (const file of files) {
      const [place, stem] = [join(folder, file), stemOf(file)];
      if (isJson(file) && documents.has(stem)) continue;
      if (isJson(file)) {
        yield { place, id: stem, value: parseJsonText(textOf(place), place) };
        continue;
      }
      const content = isPdfOrImage(file) ? await readDocument(place) : { value: textOf(place) };
      yield { place, id: documents.get(stem)?.length === 1 ? stem : file, ...content, sibling: siblings.get(stem) };
    }
  }
  return { name: folder, form: "folder", read };
}

function textOf(file: string): string {
  const text = readText(file, MAX_INPUT_BYTES).trim();
  if (text === "") throw new FileError(file, undefined, "is empty. Fill it in, or delete it");
  return text;
}

/** Relative to `root`, with `/` on every system, so that an id is the same everywhere. */
function filesUnder(root: string, prefix: string): string[] {
  return readdirSync(join(root, prefix), { withFileTypes: true })
    .filter(({ name }) => !LITTER.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const file = prefix + entry.name;
      if (entry.isDirectory()) return filesUnder(root, `${file}/`);
      // A link to a folder is not followed, since it could lead in a circle.
      return statSync(join(root, file)).isFile() ? file : [];
    });
}
