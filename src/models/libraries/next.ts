import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const next: Model = {
  docs: "https://nextjs.org/docs/app/api-reference/file-conventions/route",

  serves: {
    packages: ["next", "next/server", "next/headers"],
    types: ["NextRequest", "NextApiRequest", "NextApiResponse", "GetServerSidePropsContext", "NextPageContext"],
    handlerTypes: ["NextApiHandler", "GetServerSideProps", "NextMiddleware"],
    exports: {
      ...handlers("GET POST PUT PATCH DELETE getServerSideProps generateMetadata", {}),
      middleware: { parameters: 1 },
    },
    directive: "use server",
    current: ["headers", "cookies"],
    signs: ["nextUrl", "req.headers", "req.cookies"],
    parts: ["searchParams"],
    payload: ["json", "formData"],
  },

  view: { "use server": { isQueuedBy: "next" } },
};
