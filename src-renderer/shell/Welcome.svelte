<script lang="ts">
import FileIcon from '@lucide/svelte/icons/file';
import FolderOpen from '@lucide/svelte/icons/folder-open';
import Images from '@lucide/svelte/icons/images';
import Sparkles from '@lucide/svelte/icons/sparkles';
import logo from '../../assets/icon.svg';
import { actions, perform } from '../session/commands.ts';
import { openPaths } from '../session/documents.ts';
import { fileName } from '../session/format.ts';
import { session } from '../session/session.svelte.ts';
</script>

<main>
  <section class="target">
    <img src={logo} alt="" width="88" height="88" />
    <h2>Drop a burst, a video or a stack</h2>
    <p class="quiet">
      Many frames of one scene become one sharper, larger image, with a map of how far each pixel can be trusted.
    </p>
    <div class="row choices">
      <button type="button" class="primary" onclick={() => perform('open')}><Images size={16} />Open files…</button>
      <button type="button" onclick={() => perform('open-folder')}><FolderOpen size={16} />Open folder…</button>
      <button type="button" onclick={() => perform('example')}><Sparkles size={16} />Try an example</button>
    </div>
    <p class="quiet small">JPEG, HEIC, RAW, PNG, TIFF, FITS, SER and video. Nothing is sent to the internet.</p>
  </section>

  <section class="recent" aria-label="Recent projects">
    <div class="row">
      <h2 class="grow">{session.state.recent.length > 0 ? 'Recent projects' : 'Have a project already?'}</h2>
      <button type="button" class="plain" onclick={() => perform('open-project')}>{actions['open-project'].label}</button>
    </div>
    <ul>
      {#each session.state.recent.slice(0, 4) as path (path)}
        <li>
          <button type="button" class="plain" onclick={() => session.attempt(openPaths([path]))}>
            <FileIcon size={15} />
            <span class="name clipped">{fileName(path).replace(/\.resolvent$/, '')}</span>
            <span class="small clipped grow">{path.slice(0, -fileName(path).length - 1)}</span>
          </button>
        </li>
      {/each}
    </ul>
  </section>
</main>

<style>
main {
  flex: 1;
  display: grid;
  grid-template-columns: min(640px, 100%);
  place-content: safe center;
  gap: 16px;
  padding: 24px;
  overflow: auto;
  background: var(--sunken);
}
.target {
  display: grid;
  justify-items: center;
  gap: 10px;
  padding: 44px 40px 32px;
  border: 1.5px dashed var(--outline);
  border-radius: 20px;
  background: var(--panel);
  text-align: center;
}
.target h2 {
  margin-top: 8px;
  font-size: 24px;
  letter-spacing: -0.02em;
}
.target h2 + p {
  max-width: 420px;
  font-size: 14px;
}
.choices {
  margin: 16px 0 14px;
}
.choices button {
  height: 36px;
  padding: 0 16px;
}
.recent {
  padding: 0 12px;
}
.recent h2 {
  padding-left: 9px;
  color: var(--quiet);
  font-weight: 500;
}
.recent .row button {
  color: var(--accent);
}
li button {
  width: 100%;
  height: 30px;
  gap: 10px;
  font-weight: 400;
  text-align: left;
}
.name {
  color: var(--text);
  font-weight: 500;
}
</style>
