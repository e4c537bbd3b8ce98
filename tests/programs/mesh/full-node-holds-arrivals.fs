agent sitter :*x ; end-agent
agent mover :*x 1 0 move ." in" cr ; end-agent
2 1 mesh  1 vms  1 100 code-limit
1 0 visit 0 sitter spawn  0 0 visit 0 mover spawn drop settle  \ expect-report: waits there for room
agents . cr  \ expect: 2
kill settle  \ expect: in
