export const SEATS = `const seats = new Map();
  export function isBooked(id) { return seats.has(id); }
  export function book(id, guest) { seats.set(id, guest); }`;

/** Line 5 is a race, which only `SEATS` shows. */
export const RESERVE = `import { isBooked, book } from "./seats";
  export async function reserve(id, guest) {
    if (isBooked(id)) return;
    await charge(guest);
    book(id, guest); }`;

/** Line 5 is a race, unless the callers rule it out. */
export const PIPES = `let isPrimed = false;
  export async function prime() {
    if (isPrimed) return;
    await flushPipes();
    isPrimed = true; }`;

export const START = `import { prime } from "./pipes"; await prime();`;
export const ROUTE = `import { prime } from "./pipes"; app.get("/", prime);`;

export const emptyFiles = (length) =>
  Array.from({ length }, (_, index) => `--- filler/${index}.js export {};`).join("\n");

/** With these, an application is a large one, and also owns the files that nothing imports. */
export const FILLER = emptyFiles(50);
