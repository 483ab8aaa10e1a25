# scripts/manual builds this. docs/tools/site_hooks.py adds the home page and the menu.
site_name: gr-rjio
site_dir: build/site
strict: true
use_directory_urls: false # so that the site opens from the disk
exclude_docs: tools/*.py
hooks: [docs/tools/site_hooks.py]
validation: {anchors: warn, unrecognized_links: warn}
markdown_extensions:
  - codehilite: {noclasses: true, guess_lang: false}
  - toc: {permalink: true}
theme: {name: readthedocs, highlightjs: false} # that would come from the network
extra_css: [tools/site.css]
