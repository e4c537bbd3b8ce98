\ Explorers on a mesh of sensors, with hundreds of their probes between nodes

demo edges
230 ticks  pause

: about ( -- )
  ." The explorers have sent out their probes, and the first answers are on their way." cr
  ." Look with `tui` or `.mesh`, and ask an explorer `why` it waits." cr
  ." `go` lets them run slowly; `settle .edges` shows what they find." cr ;

save-session sessions/probes.ron
