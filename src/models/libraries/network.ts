// The clients whose calls go to another machine.
import type { Model } from "../vocabulary.ts";

export const network: Model = {
  docs: "https://fetch.spec.whatwg.org/",

  works: {
    where: "remote",
    packages: [
      ...["http", "https", "http2", "dns", "dns/promises"],
      ...["axios", "ky", "got", "undici", "superagent", "ofetch", "needle", "wretch", "openapi-fetch"],
      ...["node-fetch", "cross-fetch", "isomorphic-fetch", "isomorphic-unfetch"],
      ...["@angular/common/http", "@nestjs/axios", "@tauri-apps/plugin-http"],
      ...["@apollo/client", "urql", "graphql-request", "@trpc/client", "socket.io-client"],
      ...["@supabase/*", "firebase/*", "@aws-sdk/*", "@octokit/*", "googleapis", "stripe", "openai"],
      ...["openid-client", "nodemailer"],
    ],
    globals: ["fetch", "XMLHttpRequest", "$fetch", "useFetch", "axios"],
  },
};

/** These call a listener for each message of each client. */
export const SOCKET_SERVERS: readonly string[] = ["socket.io", "ws"];
