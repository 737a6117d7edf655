/** The examples by name, each with the scale that suits it. */
export const EXAMPLE_SCALES = { 'Star atlas': 3, 'Night sky': 2, 'Small print': 3 } as const;

export type ExampleName = keyof typeof EXAMPLE_SCALES;
