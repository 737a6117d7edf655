<script lang="ts">
import { parseRegion } from '../../src-core/settings/values.ts';
import RunControls from '../controls/RunControls.svelte';
import { counted, fileName } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
import MainMenu from './MainMenu.svelte';

const { state } = session;
const name = $derived(state.projectPath ? fileName(state.projectPath).replace(/\.resolvent$/, '') : state.stack?.name);

const title = $derived(name ?? (state.inputs.length === 1 ? fileName(state.inputs[0]) : 'Resolvent'));

const outline = $derived.by(() => {
  if (!state.stack) return '';
  const { scale, roi } = state.settings;
  const { width, height } = roi ? parseRegion(roi) : state.stack.area;
  const frames = counted(state.stack.frames.length, 'frame');
  return `${frames} · ${roi ? 'region ' : ''}${width} × ${height} → ${width * scale} × ${height * scale}`;
});
</script>

<svelte:head><title>{name ? `${name} – Resolvent` : 'Resolvent'}</title></svelte:head>

<header class="row">
  <MainMenu />
  <h1 class="clipped">{title}</h1>
  <span class="quiet clipped outline">{outline}</span>
  {#if state.inputs.length > 0}<RunControls />{/if}
</header>

<style>
header {
  flex: none;
  height: 48px;
  padding: 0 12px 0 8px;
  border-bottom: 1px solid var(--line);
}
h1 {
  max-width: 30%;
  font-size: 14px;
  font-weight: 600;
}
.outline {
  flex: 1;
  margin-left: 4px;
}
</style>
