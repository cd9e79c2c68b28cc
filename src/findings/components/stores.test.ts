import { describe } from "vitest";
import { testComponents } from "./testing/programs.ts";

describe("stores", () => {
  testComponents("zustand and Pinia", "store.ts", {
    "a snapshot that is taken apart": `export const useRows = create((set, get) => ({ rows: [], async drop(id) {
      const { rows } = get(); set((now) => ({ rows: now.rows.filter((row) => row.id !== id) }));
      const { ok } = await remove(id);
      if (!ok) set({ rows }); } })); // anyUpdate`,
    "a read after the wait": `export const useRows = create((set, get) => ({ rows: [], async add() { const row = await make(); set({ rows: [...get().rows, row] }); } }));`,
    "a rollback of $patch": `export const useRows = defineStore("rows", { state: () => ({ rows: [] }), actions: { async add(row) {
      const before = [...this.rows]; this.rows.push(row);
      try { await save(row); } catch { this.$patch({ rows: before }); } } } }); // anyUpdate`,
    "a choice and its answer": `export const useRows = defineStore("rows", () => { const picked = ref(); const rows = ref([]);
      async function pick(id) { picked.value = id; rows.value = await load(id); } // anyOverwrite
      return { picked, rows, pick }; });`,
  });

  const slice = (reducer, request = "search") =>
    `export const ask = createAsyncThunk("ask", (text) => api.${request}(text));
    export const { reducer } = createSlice({ extraReducers(builder) { builder.addCase(ask.fulfilled, (state, action) => { ${reducer}
    }); } });`;
  testComponents("Redux", "thunks.ts", {
    "a list from before the wait": `export const add = (name) => async (send, read) => { const { rows } = read().table; const row = await make(name);
      send(setRows([...rows, row])); }; // staleSnapshot`,
    "a list from after it": `export const add = (name) => async (dispatch, getState) => { const row = await make(name); dispatch(setRows([...getState().rows, row])); };`,
    "a rollback": `export const drop = createAsyncThunk("drop", async (id, { dispatch, getState }) => { const before = getState().rows; dispatch(dropped(id));
      try { await remove(id); } catch { dispatch(setRows(before)); } }); // snapshotRestored`,
    "a choice and its answer": `export const pick = (id) => async (dispatch) => { dispatch(picked(id)); const rows = await load(id);
      dispatch(loaded(rows)); }; // olderAnswer`,
    "an answer that its reducer appends": `const slice = createSlice({ reducers: { loaded(state, { payload }) { state.rows.push(...payload); } } });
export const pick = (id) => async (dispatch) => { dispatch(picked(id)); dispatch(slice.actions.loaded(await load(id))); };`,
    "an answer with its key": `export const pick = (id) => async (dispatch) => { dispatch(picked(id)); dispatch(loaded({ id, rows: await load(id) })); };`,
    "a search that a reducer stores": slice(`state.rows = action.payload; // olderAnswer`),
    "a search that a reducer appends": slice(`state.rows = [...state.rows, ...action.payload];`),
    "a search whose reducer knows the request": slice(
      `if (state.latest !== action.meta.requestId) return; state.rows = action.payload;`,
    ),
    "another request that a reducer stores": slice(`state.rows = action.payload; // olderAnswer?`, "load"),
    "an answer that is compared": `export const pick = (id) => async (dispatch, getState) => { dispatch(picked(id)); const rows = await load(id); if (getState().picked === id) dispatch(loaded(rows)); };`,
  });
});
