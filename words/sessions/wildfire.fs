\ A fire brigade in five notations, in the middle of its work

demo wildfire
6500 ms  pause

: about ( -- )
  ." Forth explorers look for fires, under a Scriptic supervisor and an ADM gauge." cr
  ." An Eel planner has sent out the truck, a PIOS tool box: see `ps`." cr
  ." `go` lets them run, best on page 4 of `tui`. `5 storm` starts more fires." cr ;

save-session sessions/wildfire.ron
