// Without a file here, svelte-check looks for its options in Vite's configuration.
export default {};
