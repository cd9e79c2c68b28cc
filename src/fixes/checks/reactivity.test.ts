import { describe, expect, test } from "vitest";
import { createProject, lintFile } from "../../../rules/cross-file/testing/projects.ts";

const CHOICE = /\[\[(.*?)~(.*?)\]\]/gs;

function remediesIn(text) {
  const [, name] = /--- (\S+)/.exec(text);
  const reports = lintFile(createProject(text), name);
  expect(reports).not.toEqual([]);
  return reports.flatMap(({ suggestions = [] }) => suggestions.map(({ messageId }) => messageId));
}

// The first file is linted. In `[[a ~ b]]`, only `b` gets the remedy.
const TWINS = {
  "a flag that the template shows": [
    "markFirst",
    `--- Purge.vue <script setup>
    import { ref } from "vue";
    const isPurging = ref(false);
    async function purge() {
      if (isPurging.value) return;
      try {
        const rows = await countRows();
        isPurging.value = true;
        await removeRows(rows);
      } finally {
        isPurging.value = false;
      }
    }
    socket.on("purge", purge);
    </script>
    <template><p [[:class="{ isPurging }" ~ ]] /></template>`,
  ],
  "a load for a prop that can change": [
    "shareLoad",
    `--- Card.vue <script>
    let details;
    export default {
      props: ["hash"],
      mounted() { socket.on("show", this.show); },
      methods: {
        async show() {
          if (!details) details = await loadDetails([[this.hash ~ ]]);
          return details;
        },
      },
    };
    </script>`,
  ],
  "a load in an effect that listens to what it reads": [
    "shareLoad",
    `--- main.js import { watchEffect } from "vue";
    let format;
    export function useFormat() {
      [[watchEffect( ~ page.on("open", ]]async () => {
        if (!format) format = await loadFormat();
        show(format);
      });
    }`,
  ],
  "a store that another file resets": [
    "shareLoad",
    `--- main.js import { create } from "zustand";
    export const useSettings = create((set, get) => ({
      isLoaded: false,
      load: async () => {
        if (get().isLoaded) return;
        const settings = await fetchSettings();
        set({ settings, isLoaded: true });
      },
    }));
    --- online.js import { useSettings } from "./main.js";
    window.addEventListener("online", () => { [[useSettings.setState({ isLoaded: false }); ~ ]] useSettings.getState().load(); });`,
  ],
  "an effect that chooses between two requests": [
    "returnCleanup",
    `--- main.jsx import { useEffect, useState } from "react";
    export function Picker({ country }) {
      const [countries, setCountries] = useState([]);
      const [cities, setCities] = useState([]);
      useEffect(() => {
        async function load() {
          if (country) {
            const found = await fetchCities(country);
            setCities(found);
            return;
          }
          const all = await fetchAll();
          [[setCountries ~ setCities]](all);
        }
        load();
      }, [country]);
      return <List countries={countries} cities={cities} onReset={setCountries} />;
    }`,
  ],
};

describe.each(Object.entries(TWINS))("%s", (_, [remedy, text]) => {
  test(`withholds ${remedy}`, () => expect(remediesIn(text.replace(CHOICE, "$1"))).not.toContain(remedy));
  test("and its safe twin does not", () => expect(remediesIn(text.replace(CHOICE, "$2"))).toContain(remedy));
});
