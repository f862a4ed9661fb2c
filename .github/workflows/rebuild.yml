# Releases are kept on the branch `releases`. See docs/schedule.md.
name: Rebuild

on:
  schedule:
    - cron: "17 4 1 * *"
  workflow_dispatch:

permissions:
  contents: write

concurrency:
  group: rebuild

jobs:
  rebuild:
    runs-on: ubuntu-latest
    timeout-minutes: 180
    env:
      ARCHIVE: ../archive
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Restore the earlier releases
        id: restore
        run: |
          if git show-ref --quiet refs/remotes/origin/releases; then
            git worktree add -B releases "$ARCHIVE" origin/releases
          else
            git worktree add --detach "$ARCHIVE"
            git -C "$ARCHIVE" switch --orphan releases
            printf '* -text\n' > "$ARCHIVE/.gitattributes"
            printf '.staging-*\n*.partial\n' > "$ARCHIVE/.gitignore"
          fi
      - name: Refresh, build and verify
        env:
          HMD_USER: ${{ secrets.HMD_USER }}
          HMD_PASSWORD: ${{ secrets.HMD_PASSWORD }}
        run: |
          source workflow/install.sh requirements.lock
          lifetab rebuild --archive "$ARCHIVE" --keep-raw --summary "$GITHUB_STEP_SUMMARY"
      - name: Keep the new releases
        # One study's failure does not lose another's release.
        if: ${{ !cancelled() && steps.restore.outcome == 'success' }}
        run: |
          cd "$ARCHIVE"
          git add --all
          if ! git diff --cached --quiet; then
            git -c user.name='github-actions[bot]' \
              -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
              commit --message "Keep the releases built from ${GITHUB_SHA:0:12}"
            git push origin releases
          fi
