import { testMarked } from "./testing/marked.ts";

testMarked("tokens", `import axios from "axios"; import { vault, renewToken } from "vault";`, {
  "renewed by an interceptor": `axios.interceptors.response.use(undefined, async (error) => {
      const request = error.config;
      if (error.response?.status === 401 && !request.again) {
        request.again = true;
        const { data } = await axios.post("/session", { key: vault.key }); // renewedPerRequest
        vault.set(data);
        return axios(request);
      }
      throw error;
    });`,
  "renewed by a wrapper of fetch": `let bearer;
    async function v1() { bearer = await (await fetch("/session", { method: "POST" })).text(); }
    export async function f(url) {
      let response = await fetch(url, { headers: { bearer } });
      const isRefused = response.status === 401;
      if (isRefused) {
        await v1(); // renewedPerRequest
        response = await fetch(url, { headers: { bearer } });
      }
      return response;
    }`,
  "renewed by a base query, and by a stream": `export const f = async (args, api, extra) => {
      let result = await base(args, api, extra);
      if (result.error?.status === 401) {
        const renewed = await base("/refresh", api, extra); // renewedPerRequest
        api.setCredentials(renewed.data);
        result = await base(args, api, extra);
      }
      return result;
    };
    export class A {
      intercept(request, next) {
        return next.handle(request).pipe(catchError((error) => {
          if (error.status !== HttpStatusCode.Unauthorized) return throwError(() => error);
          return this.http.post("/session", {}).pipe(switchMap(() => next.handle(request))); // renewedPerRequest
        }));
      }
    }`,
  "renewed by a `put` to an address, and not by one into a table": `export async function f(url) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      await axios.put("/session", { key: vault.key }); // renewedPerRequest
      return fetch(url);
    }
    export async function g(url) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      await vault.revisions.put({ number: null });
      return fetch(url);
    }`,
  "renewed by a function of a package": `export async function f(url) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      vault.setBearer(await renewToken(vault.key)); // renewedPerRequest
      return fetch(url);
    }
    export async function g(url) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      await vault.refresh(); // renewedPerRequest?
      return fetch(url);
    }`,
  "renewed in a hook, a link and a chain": `import ky from "ky"; import { session } from "sdk";
    async function v1() {
      const next = await session.exchange(vault.key);
      vault.key = next.key;
    }
    export const client = ky.create({ hooks: { afterResponse: [async (request, options, response) => {
      if (![401, 419].includes(response.status)) return response;
      await v1(); // renewedPerRequest
      return ky(request);
    }] } });
    const v2 = () => fetch("/session", { method: "POST" });
    export const link = onError(({ code, operation, forward }) => {
      switch (code) {
        case "UNAUTHENTICATED": return fromPromise(v2()).flatMap(() => forward(operation)); // renewedPerRequest
      }
    });
    const isRefused = (error) => error.response && error.response.status === 401;
    axios.interceptors.response.use(null, (error) =>
      isRefused(error) ? axios.post("/session").then(() => axios.request(error.config)) : Promise.reject(error)); // renewedPerRequest`,
  "renewed once for all": `import { Mutex } from "async-mutex";
    let pending, isBusy = false; const mutex = new Mutex();
    const renew = () => axios.post("/refresh");
    function shared() { return (pending ??= renew().finally(() => { pending = undefined; })); }
    export async function f(error) {
      if (error.status === 401) { await shared(); return axios(error.config); }
    }
    export async function g(error) {
      if (error.status !== 401) throw error;
      if (isBusy) return wait().then(() => axios(error.config));
      isBusy = true;
      try { await renew(); return axios(error.config); } finally { isBusy = false; }
    }
    export async function h(error) {
      if (error.status === 401) { await mutex.runExclusive(renew); return axios(error.config); }
    }`,
  "not renewed, or the caller's own": `export async function f(error) {
      if (error.status === 401) await axios.post("/logout");
      return Promise.reject(error);
    }
    export async function g(url) {
      const response = await fetch(url);
      if (response.status === 401) throw new Error("refused");
      await axios.post("/tokens", await response.json());
      return fetch(url);
    }
    export async function h(url, account) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      await axios.post("/refresh", { key: account.key }); // renewedPerRequest?
      return fetch(url);
    }`,
});
