import { each, type Model } from "../vocabulary.ts";

export const react: Model = {
  docs: "https://react.dev/reference/react",

  names: {
    ...each("flushSync startTransition unstable_batchedUpdates", { runs: "immediate" }),
    ...each("useCallback useEvent useEffectEvent", { runs: "forwarded" }),
    ...each("useEffect useLayoutEffect", { cleanup: "returned" }),
    setState: { patchesState: "later" },
  },

  view: {
    useState: { state: "pair", takesUpdater: true, hiddenBy: "useRef", importedFrom: ["react", "preact/hooks"] },
    useReducer: { state: "pair" },
    useRef: { state: "hidden" },
    ...each("useMemo useCallback useDeferredValue", { derives: true }),
    ...each("useEffect useLayoutEffect useFocusEffect", { reruns: "listed" }),
    ...each("componentDidMount componentWillMount", { lifecycle: "once" }),
    ...each("componentDidUpdate componentWillReceiveProps UNSAFE_componentWillReceiveProps", { lifecycle: "change" }),
    setState: { writes: "fields" },
    // React Router, Next.js, Expo Router and React Navigation.
    useParams: { input: "address", remountsIn: ["next/navigation"] },
    useLocalSearchParams: { input: "address", remountsIn: ["expo-router"] },
    useRoute: { input: "address", remountsIn: ["@react-navigation/native"] },
    ...each("useSearchParams useLocation usePathname useRouter", { input: "address" }),

    // React Native.
    ...each("changetext valuechange", { event: "change" }),
    ...each("press endreached", { event: "press" }),
    editable: { disables: true },
  },
};
