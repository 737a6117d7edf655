import './session/without-eval.ts';
import './theme.css';
import { mount } from 'svelte';
import App from './App.svelte';
import { session } from './session/session.svelte.ts';

await session.connect();
mount(App, { target: document.body });
