// Bluebird, Q, co, and the promises of jQuery and AngularJS.
import { each, type Model } from "../vocabulary.ts";

export const promiseLibraries: Model = {
  docs: "http://bluebirdjs.com/docs/api-reference.html",

  names: {
    co: { runs: "coroutine", startsAtOnce: true, members: { wrap: { runs: "coroutine" } } },
    coroutine: { runs: "coroutine" },
    done: { runs: "completion" },
    ...each("$ $q $http $timeout jQuery Q Bluebird", { hasOwnPromises: true }),
  },
};
