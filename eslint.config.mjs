import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of server/src. An import points only down this list. */
export const LAYERS = [
  'cli',
  'gateway',
  'http',
  'operations',
  'webhooks',
  'outbox',
  'dead-letters',
  'connections',
  'access',
  'delivery',
  'log',
  'platform',
];

const layerRules = LAYERS.slice(1).map((layer, index) => {
  const above = LAYERS.slice(0, index + 1).join('|');
  const pattern = {
    regex: `^(\\.\\./)+(index\\.ts$|(${above})/)`,
    message: `${layer}/ may import only from the folders below it; see docs/architecture.md.`,
  };
  return {
    files: [`server/src/${layer}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

export default defineConfig(
  globalIgnores(['**/dist', '**/.roomcast', '**/test-results', '**/playwright-report']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { eqeqeq: ['error', 'always', { null: 'ignore' }] },
  },
  {
    files: ['*/src/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: './tsconfig.json' } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  layerRules,
);
