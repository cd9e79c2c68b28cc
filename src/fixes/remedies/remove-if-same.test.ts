import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("remove-if-same", {
  "an entry that is not kept": [
    ["removeIfSame"],
    js`
      const links = new Map();
      export function open(host) {
        links.set(host, connect(host));
      }
      export async function close(host) {
        await links.get(host).end();
        links.delete(host);
      }
    `,
  ],
  "an entry in a constant": [
    ["removeIfSame"],
    js`
      const links = new Map();
      export function open(host) {
        links.set(host, connect(host));
      }
      export async function close(host) {
        const link = links.get(host);
        await link.end();
        links.delete(host);
      }
    `,
  ],
  "a removal that is announced": [
    [],
    js`
      const links = new Map();
      export function open(host) {
        links.set(host, connect(host));
      }
      export async function close(host) {
        await links.get(host).end();
        links.delete(host);
        log("closed");
      }
    `,
  ],
  "more winding up after the wait": [
    [],
    js`
      const links = new Map();
      export function open(host) {
        links.set(host, connect(host));
      }
      export async function close(host) {
        await links.get(host).end();
        links.get(host)?.destroy();
        links.delete(host);
      }
    `,
  ],
  "an entry that others update": [
    [],
    js`
      const links = new Map();
      export function open(host) {
        links.set(host, connect(host));
      }
      export async function close(host) {
        await links.get(host).end();
        links.delete(host);
      }
      export const touch = (host) => links.set(host, { ...links.get(host), idle: false });
    `,
  ],
  "a number": [
    [],
    ts`
      const scores = new Map<string, number>();
      export function record(player: string, score: number) {
        scores.set(player, score);
      }
      export async function archive(player: string) {
        await send(scores.get(player)?.toFixed());
        scores.delete(player);
      }
    `,
  ],
});
