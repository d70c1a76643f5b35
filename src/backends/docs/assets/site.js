// Adds search, the colour switch, copy buttons and the menu's marker for the current section. The
// pages work without it.
// It is not a module, because a page that is opened from disk cannot load one.

/**
 * @typedef {[kind: string, name: string, anchor: string, summary: string, deprecated: 0 | 1, path: string | null]} Indexed
 * @typedef {[namespace: string, file: string, entries: Indexed[]]} IndexedPage
 * @typedef {object} Entry
 * @property {string} kind
 * @property {string} owner The prefix of the name: `files/`, `files.` or `files.Metadata.`.
 * @property {string} name
 * @property {string} url
 * @property {string} summary
 * @property {boolean} deprecated
 * @property {string} key The name without a route's version, folded.
 * @property {string} place The owner, the name and a route's path, folded.
 * @property {string} words The summary in lower case.
 */

(() => {
  const MOST_RESULTS = 40;
  const THEME_KEY = "stonec-theme";
  const root = document.documentElement;
  const script = document.currentScript;
  const indexUrl = new URL(
    "search-index.js",
    script instanceof HTMLScriptElement ? script.src : location.href,
  );

  /**
   * Folds case and punctuation, so that `list_folder`, `listFolder` and `list-folder` are equal.
   * @param {string} text
   * @returns {string}
   */
  function fold(text) {
    return text.toLowerCase().replace(/[_-]/g, "");
  }

  /**
   * @param {IndexedPage} page
   * @returns {Entry[]}
   */
  function entriesOf([namespace, file, entries]) {
    return entries.map(([kind, name, anchor, summary, deprecated, path]) => {
      const type = kind === "field" || kind === "tag" ? `${anchor.split(".")[0]}.` : "";
      const owner =
        kind === "namespace" ? "" : `${namespace}${kind === "route" ? "/" : "."}${type}`;
      const url = anchor ? `${file}#${anchor}` : file;
      const key = fold(kind === "route" ? name.replace(/:\d+$/, "") : name);
      const [place, words] = [fold(`${owner}${name} ${path ?? ""}`), summary.toLowerCase()];
      return { kind, owner, name, url, summary, deprecated: deprecated === 1, key, place, words };
    });
  }

  /** @returns {Promise<Entry[]>} */
  function loadIndex() {
    return new Promise((resolve, reject) => {
      const loader = Object.assign(document.createElement("script"), {
        src: indexUrl.href,
        onerror: reject,
      });
      loader.onload = () => {
        /** @type {IndexedPage[]} */
        const pages = Reflect.get(window, "searchIndex");
        resolve(pages.flatMap(entriesOf));
      };
      document.head.append(loader);
    });
  }

  /**
   * Lower is better, and `Infinity` is no match. Every word of the query must be somewhere.
   * @param {Entry} entry
   * @param {{ word: string, folded: string }[]} terms
   * @param {string} whole The terms joined together.
   * @returns {number}
   */
  function distance({ kind, key, place, words, deprecated }, terms, whole) {
    let total = 0;
    for (const { word, folded } of terms) {
      if (key.startsWith(folded)) total += 2;
      else if (key.includes(folded)) total += 3;
      else if (place.includes(folded)) total += 4;
      else if (words.includes(word)) total += 8;
      else return Infinity;
    }
    const rank =
      kind === "field" || kind === "tag" ? 4 : kind === "route" || kind === "namespace" ? 0 : 1.2;
    return (
      (key === whole ? 0 : total / terms.length) + rank + (deprecated ? 1 : 0) + place.length / 1000
    );
  }

  /**
   * @param {Entry[]} entries
   * @param {string} query
   * @returns {Entry[]}
   */
  function find(entries, query) {
    const words = query.toLowerCase().trim().split(/\s+/);
    const terms = words.map((word) => ({ word, folded: fold(word) || word }));
    const whole = terms.map((term) => term.folded).join("");
    const scored = entries.map((entry) => ({ entry, score: distance(entry, terms, whole) }));
    const found = scored.filter(({ score }) => score < Infinity).sort((a, b) => a.score - b.score);
    return found.map(({ entry }) => entry);
  }

  /**
   * Makes an element. Strings among the children are added as text, never as HTML.
   * @param {string} tag
   * @param {(Node | string)[]} children
   * @returns {HTMLElement}
   */
  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  /**
   * @param {Entry} entry
   * @param {number} index
   * @returns {HTMLElement}
   */
  function option({ kind, owner, name, url, summary, deprecated }, index) {
    const title = element("span", element("small", owner), element("b", name));
    const link = element("a", title, element("small", deprecated ? `deprecated ${kind}` : kind));
    if (summary) link.append(element("small", summary));
    return Object.assign(link, {
      href: url,
      id: `page:result-${index}`,
      role: "option",
      tabIndex: -1,
    });
  }

  /** @returns {void} */
  function startSearch() {
    const input = document.querySelector(".search input");
    const panel = document.querySelector(".found");
    const [list, status] = panel?.children ?? [];
    if (!(input instanceof HTMLInputElement && panel instanceof HTMLElement && list && status))
      return;
    /** @type {Promise<Entry[]> | undefined} */
    let index;
    let shown = Promise.resolve();
    let chosen = 0;

    /** @type {(isOpen: boolean) => void} */
    const open = (isOpen) => {
      panel.hidden = !isOpen;
      input.ariaExpanded = String(isOpen);
      if (!isOpen) input.removeAttribute("aria-activedescendant");
    };
    /** @type {(position: number) => void} */
    const choose = (position) => {
      list.children[chosen]?.removeAttribute("aria-selected");
      chosen = (position + list.children.length) % list.children.length || 0;
      const link = list.children[chosen];
      link?.setAttribute("aria-selected", "true");
      link?.scrollIntoView({ block: "nearest" });
      input.setAttribute("aria-activedescendant", link?.id ?? "");
    };
    /** @type {(entries: Entry[]) => void} */
    const show = (entries) => {
      const found = input.value.trim() ? find(entries, input.value) : [];
      const count = `${found.length || "No"} result${found.length === 1 ? "" : "s"}`;
      open(input.value.trim() !== "" && document.activeElement === input);
      list.replaceChildren(...found.slice(0, MOST_RESULTS).map(option));
      status.textContent =
        found.length > MOST_RESULTS ? `The first ${MOST_RESULTS} of ${count}` : count;
      choose(0);
    };
    const update = () => {
      index ??= loadIndex();
      shown = index.then(show, () => {
        index = undefined;
        open(true);
        status.textContent = "The search index could not be loaded.";
      });
    };

    input.addEventListener("focus", update);
    input.addEventListener("input", update);
    input.addEventListener("blur", () => open(false));
    input.addEventListener("keydown", (event) => {
      if (event.isComposing) return;
      if (event.key === "ArrowDown" || event.key === "ArrowUp") {
        event.preventDefault();
        choose(chosen + (event.key === "ArrowDown" ? 1 : -1));
      } else if (event.key === "Enter") {
        // Enter may be pressed before the index has loaded.
        shown.then(() => /** @type {HTMLElement | undefined} */ (list.children[chosen])?.click());
      } else if (event.key === "Escape") {
        input.value = "";
        input.blur();
      }
    });
    // Otherwise the input loses the focus, and the results close, before a click ends.
    panel.addEventListener("mousedown", (event) => event.preventDefault());
    list.addEventListener("click", () => input.blur());
    document.addEventListener("keydown", (event) => {
      const hasCommand = event.ctrlKey || event.metaKey;
      if (
        hasCommand
          ? event.key === "k"
          : event.key === "/" && !(event.target instanceof HTMLInputElement)
      ) {
        event.preventDefault();
        input.focus();
        input.select();
      }
    });
  }

  /**
   * A browser may refuse storage, especially to a page on disk.
   * @param {string} [theme]
   * @returns {string | null}
   */
  function storedTheme(theme) {
    try {
      if (theme) localStorage.setItem(THEME_KEY, theme);
      return localStorage.getItem(THEME_KEY);
    } catch {
      return null;
    }
  }

  /** @returns {void} */
  function startThemeSwitch() {
    const button = document.querySelector(".theme");
    const system = matchMedia("(prefers-color-scheme: dark)");
    const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
    const describe = () => button?.setAttribute("aria-pressed", String(isDark()));
    button?.addEventListener("click", () => {
      root.dataset.theme = isDark() ? "light" : "dark";
      storedTheme(root.dataset.theme);
      describe();
    });
    system.addEventListener("change", describe);
    describe();
  }

  /** @returns {void} */
  function addCopyButtons() {
    for (const block of document.querySelectorAll(".samples pre")) {
      const button = Object.assign(element("button", "Copy"), {
        type: "button",
        className: "copy",
        ariaLive: "polite",
      });
      button.addEventListener("click", async () => {
        try {
          await navigator.clipboard.writeText(block.textContent ?? "");
          button.textContent = "Copied";
        } catch {
          // There is no clipboard over plain HTTP.
          getSelection()?.selectAllChildren(block);
          button.textContent = "Selected";
        }
        setTimeout(() => button.replaceChildren("Copy"), 1500);
      });
      block.before(button);
    }
  }

  /** @returns {void} */
  function startMenu() {
    const menu = document.querySelector(".side");
    if (!(menu instanceof HTMLElement)) return;
    menu.addEventListener("click", ({ target }) => {
      if (target instanceof Element && target.closest("a")) menu.togglePopover(false);
    });
    const links = new Map(
      [...menu.querySelectorAll("a")].map((link) => [link.getAttribute("href"), link]),
    );
    /** @type {IntersectionObserverCallback} */
    const mark = (changes) => {
      const link = links.get(`#${changes.findLast((change) => change.isIntersecting)?.target.id}`);
      if (!link) return;
      menu.querySelector("[aria-current=location]")?.removeAttribute("aria-current");
      link.ariaCurrent = "location";
      // `scrollIntoView` would also move the starting point of the Tab key.
      const top = link.offsetTop - menu.scrollTop;
      if (top < 0 || top + link.offsetHeight > menu.clientHeight)
        menu.scrollTop += top - menu.clientHeight / 2;
    };
    const observer = new IntersectionObserver(mark, { rootMargin: "-15% 0px -84% 0px" });
    for (const entry of document.querySelectorAll(".entry[id]")) observer.observe(entry);
  }

  // Before the first paint, so that a dark page does not flash.
  const theme = storedTheme();
  if (theme) root.dataset.theme = theme;
  root.classList.add("scripted");
  for (const start of [startSearch, startThemeSwitch, addCopyButtons, startMenu]) {
    document.addEventListener("DOMContentLoaded", start);
  }
})();
