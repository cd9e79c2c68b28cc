import { each, type Model } from "../vocabulary.ts";

export const redux: Model = {
  docs: "https://redux.js.org/usage/writing-logic-thunks",

  view: {
    ...each("dispatch useDispatch useAppDispatch", { dispatches: true }),
    ...each("useSelector useAppSelector", { input: "copy" }),
    getState: { isSnapshot: true },
    // https://redux-toolkit.js.org/api/createAsyncThunk
    createAsyncThunk: { makesThunk: true },
    pending: { stage: "started" },
    fulfilled: { stage: "answered" },
    ...each("meta requestId condition signal", { tellsRequests: true }),
  },
};
