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
