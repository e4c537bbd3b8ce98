\ The examples that `help` shows.
include words/help/agent.fs  settle          \ expect: after 3 steps
include words/help/tuples.fs  cr             \ expect: 5 1 5 none
include words/help/signals.fs  settle cr     \ expect: 3 0
include words/help/swarm.fs  cr              \ expect: 206
