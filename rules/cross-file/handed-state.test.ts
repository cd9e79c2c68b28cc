import { testTwins } from "./testing/projects.ts";

const CARTS = `--- carts.ts export interface Cart { total: number; quote?: Quote; items: string[] }
  const carts = new Map<string, Cart>();
  export function cartOf(id: string): Cart {
    let cart = carts.get(id);
    if (!cart) carts.set(id, (cart = { total: 0, items: [] }));
    return cart;
  }
  export const findCart = (id: string) => carts.get(id)!;
  export const copyOfCart = (id: string): Cart => ({ ...findCart(id) });
  export class Shop { #carts: Record<string, Cart> = {}; cart(id: string) { return this.#carts[id]; } blank(id: string): Cart { return { total: 0, items: [id] }; } }
  export const shop = new Shop();
  --- main.ts import { cartOf, copyOfCart, findCart, shop } from "./carts";`;

testTwins("an object that another file looks up", CARTS, {
  "in an update": `export async function add(id, item) {
      const cart = [[cartOf ~ copyOfCart]](id);
      const total = cart.total;
      const price = await priceOf(item);
      cart.total = total + price; // racy
    }`,
  "in a fill": `export async function quote(id) {
      const cart = [[findCart ~ copyOfCart]](id);
      if (!cart.quote) cart.quote = await fetchQuote(id); // racy
      return cart.quote;
    }`,
  "by a method": `export async function add(id, item) {
      const cart = shop.[[cart ~ blank]](id);
      cart.total += await priceOf(item); // racy
    }`,
  "with no variable": `export async function add(id, item) {
      [[cartOf ~ copyOfCart]](id).total += await priceOf(item); // racy
    }`,
});

const SEATS = `--- seats.ts export class Seats {
    private owners = new Map<string, string>();
    isFree(seat: string) { return !this.owners.has(seat); }
    take(seat: string, user: string) { this.owners.set(seat, user); }
  }
  --- main.ts import { Seats } from "./seats";`;

testTwins("a service that is handed over", SEATS, {
  "to a factory": `export function createHandlers(seats: Seats) {
      return { async book(seat: string, user: string) {
        if (!seats.isFree(seat)) throw new Error("taken");
        [[await charge(user); ~ ]]
        seats.take(seat, user); // racy
        await mail(user);
      } };
    }`,
  "to a factory, among others": `export const routes = ({ seats, log }: { seats: Seats; log: Log }) => async (seat: string, user: string) => {
      if (!seats.isFree(seat)) return log("taken");
      [[await charge(user); ~ ]]
      seats.take(seat, user); // racy
      await mail(user);
    };`,
  "to a factory, in an interface": `interface Needs { seats: Seats }
    export function register(app: App, needs: Needs) {
      app.post("/book", async ({ body: { seat, user } }) => {
        if (!needs.seats.isFree(seat)) return;
        [[await charge(user); ~ ]]
        needs.seats.take(seat, user); // racy
        await mail(user);
      });
    }`,
  "to a constructor, among others": `export class Desk {
      constructor(private readonly needs: { seats: Seats }) {}
      async book(seat: string, user: string) {
        if (!this.needs.seats.isFree(seat)) return;
        [[await charge(user); ~ ]]
        this.needs.seats.take(seat, user); // racy
        await mail(user);
      }
    }`,
  "as a default value": `export function createDesk(seats = new Seats()) {
      return async (seat, user) => {
        if (!seats.isFree(seat)) return;
        [[await charge(user); ~ ]]
        seats.take(seat, user); // racy
        await mail(user);
      };
    }`,
  "from a factory's own call": `export function createDesk() {
      const seats = new Seats();
      return async (seat, user) => {
        if (!seats.isFree(seat)) return;
        [[await charge(user); ~ ]]
        seats.take(seat, user); // racy
        await mail(user);
      };
    }`,
});

testTwins("state behind other doors", "", {
  "a context object": `--- context.ts export const context = { sessions: new Map<string, Session>(), stats: { sent: 0 } };
    export const getContext = () => context;
    --- main.ts import { getContext } from "./context";
    export async function send(text) {
      const { stats } = getContext();
      const sent = stats.sent;
      await deliver(text);
      stats.sent = [[sent ~ stats.sent]] + 1; // racy
    }`,
  "a static instance": `--- registry.js class Registry { static getInstance() { return (Registry.instance ??= new Registry()); }
      constructor() { this.clients = {}; } find(id) { return this.clients[id]; } keep(id, client) { this.clients[id] = client; } }
    module.exports = Registry;
    --- main.js const Registry = require("./registry");
    exports.clientFor = async (id) => {
      const registry = Registry.getInstance();
      if (registry.find(id)) return registry.find(id);
      const client = [[await ~ ]] connect(id);
      registry.keep(id, client); // racy
      return client;
    };`,
  "a namespace": `--- tokens.ts let token: string | undefined; export const getToken = () => token; export function setToken(next: string) { token = next; }
    --- main.ts import * as tokens from "./tokens";
    export async function authorize() {
      if (tokens.getToken()) return;
      tokens.setToken([[await ~ ]] login()); // racy
    }`,
  "a lookup that is waited for": `--- rooms.ts const rooms = new Map<string, Room>();
    export async function roomOf(id: string) { return [[rooms.get(id) ~ (await fetch("/rooms/" + id)).json()]]; }
    --- main.ts import { roomOf } from "./rooms";
    export async function join(id, user) {
      const room = await roomOf(id);
      if (room.members.length >= room.limit) throw new Error("full");
      await admit(user);
      room.members.push(user); // racy
    }`,
  "a method that is taken from its object": `--- main.ts import { service } from "./service";
    const { start } = service;
    [[app.get("/", () => start()); ~ await start();]]
    --- service.ts let pool;
    export const service = { async start() { if (!pool) pool = await openPool(); } }; // racy`,
});
