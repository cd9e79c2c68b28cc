import type { Model } from "../vocabulary.ts";

export const supabase: Model = {
  docs: "https://supabase.com/docs/reference/javascript/auth-setsession",

  client: { packages: ["@supabase/supabase-js"], setters: ["setSession", "setAuth"] },
};
