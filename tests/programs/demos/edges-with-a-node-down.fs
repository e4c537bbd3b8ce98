\ A probe that is held up does not hold up its explorer.
include words/library/edge-finder.fs  include words/library/case-study.fs
STRAIN :noname 0 edge-finder spawn drop ; set-up
2 4 node-down  settle  EDGE marked . agents . cr  \ expect: 8 0
