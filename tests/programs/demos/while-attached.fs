\ A demo's words go to the prompt, even if it was attached to an agent.
agent a :*x ; end-agent  0 a spawn attach
demo gradient  \ expect: Try `.field`, `.mesh` and `tui`. The world runs at a hundredth of its usual pace.
detach  0 heading . . cr  \ expect: 0 -1
