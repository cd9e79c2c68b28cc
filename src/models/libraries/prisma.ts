import type { Api, Model } from "../vocabulary.ts";

const client: Api = { anyMember: { store: {} }, members: { $extends: { gives: "its receiver" } } };

export const prisma: Model = {
  docs: "https://www.prisma.io/docs/orm/reference/prisma-client-reference",

  modules: { "@prisma/client": { members: { PrismaClient: { gives: client } } } },
  types: { PrismaClient: client },
  fieldOperators: ["increment", "decrement", "multiply", "divide", "push"],
};
