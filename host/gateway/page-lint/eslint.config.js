import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      // The type checker does this, and knows the browser's names.
      "no-undef": "off",
      curly: "error",
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "write"].map((property) => ({
          property,
          message: "Names must stay text.",
        })),
      ],
    },
  },
];
