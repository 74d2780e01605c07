// Twelve invented delivery notes with lists, and two scripted models' answers, for the page's tests and its picture.
import { z } from "zod";
import { grounded } from "../../src/index.ts";

const Line = z.object({ item: z.string(), count: z.number(), price: z.number() });
const Delivery = z.object({ supplier: z.string(), lines: z.array(Line), total: z.number() });

export const deliveryContract = {
  name: "delivery",
  schema: Delivery,
  invariants: (input: string) => [grounded(input)],
};

const FREIGHT = { item: "Freight", count: 1, price: 8 };

export const DELIVERIES = Array.from({ length: 12 }, (_, at) => {
  const supplier = ["Quillmarsh Mill", "Brindle Farm", "Tarnwick Stores"][at % 3]!;
  const lines = [
    { item: "Rye flour", count: at + 2, price: 12.5 },
    { item: "Rolled oats", count: 6, price: 9.5 },
  ];
  const goods = lines.reduce((sum, { count, price }) => sum + count * price, 0);
  const row = (name: string, sum: number) => `${name.padEnd(28)}${sum.toFixed(2).padStart(8)}`;
  const input = [
    `${supplier}\nDelivery note\n`,
    ...lines.map(({ item, count, price }) => row(`${item.padEnd(13)}${count} x ${price.toFixed(2)}`, count * price)),
    "",
    row("Goods", goods),
    row("Freight, 1 pallet", FREIGHT.price),
    row("Total", goods + FREIGHT.price),
  ].join("\n");
  return { id: `note-${at + 1}`, input, expected: { supplier, lines, total: goods + FREIGHT.price } };
});

/** The new model leaves the freight out of nine totals, and invents the last one. Both misread a price of note 2. */
export function answerOf(model: "old" | "new", input: string) {
  const number = DELIVERIES.findIndex((each) => each.input === input) + 1;
  const data = structuredClone(DELIVERIES[number - 1]!.expected);
  if (number === 2) data.lines[0]!.price *= data.lines[0]!.count;
  if (model === "old" && [2, 10, 11].includes(number)) data.lines = [FREIGHT, ...data.lines.toReversed()];
  if (model === "new" && number === 3) data.lines.push(FREIGHT);
  if (model === "new" && number <= 9) data.total -= FREIGHT.price;
  if (model === "new" && number === 12) data.total = 777;
  return { text: JSON.stringify(data), model: `${model}-model` };
}
