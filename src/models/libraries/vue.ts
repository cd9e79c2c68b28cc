import { each, type Model } from "../vocabulary.ts";

export const vue: Model = {
  docs: "https://vuejs.org/api/reactivity-core.html",

  names: {
    watch: { runs: "listener", cleanup: 2 },
    ...each("watchEffect watchPostEffect watchSyncEffect", { cleanup: 0 }),
    ...each("reactive ref", { makesProxy: true }),
  },

  view: {
    ...each("ref shallowRef defineModel", { state: "box" }),
    ...each("reactive shallowReactive", { state: "object" }),
    ...each("computed toRef toRefs toValue unref", { derives: true }),
    defineProps: { input: "props" },
    withDefaults: { input: "props" },
    useRoute: { input: "address" },
    $route: { input: "address" },
    watch: { reruns: "source", importedFrom: ["vue"] },

    ...each("$watch watchDebounced watchThrottled", { reruns: "source" }),
    ...each("watchEffect watchPostEffect watchSyncEffect", { reruns: "tracked", importedFrom: ["vue"] }),
    ...each("nextTick $nextTick", { isBrief: true }),
    onWatcherCleanup: { registersCleanup: true },
    ...each("onMounted onBeforeMount mounted created beforeMount", { lifecycle: "once" }),
    ...each("beforeRouteUpdate onBeforeRouteUpdate", { lifecycle: "change" }),
    ...each("defineComponent defineNuxtComponent", { ownsThis: true }),
    setup: { setsUp: true },
    vmodel: { binds: true },
    ...each("vif vshow", { hides: "unless" }),
    ...each("velse velseif", { hides: "otherwise" }),
    "update:modelvalue": { event: "change" },
  },
};
