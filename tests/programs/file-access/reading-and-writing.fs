s" notes.txt" r/w create-file throw constant f
s" first" f write-line throw  s\" second\r\nthird\rlast" f write-file throw
f file-size throw d.  0. f reposition-file . cr  \ expect: 24 0
: lines begin pad 80 f read-line throw while pad swap type ." |" repeat drop ;
lines f file-eof? . cr  \ expect: first|second|third|last|-1

\ Writing goes on where reading has stopped.
0. f reposition-file throw  pad 2 f read-file throw .  s" X" f write-file throw
f file-position throw d.  5. f resize-file throw  f close-file . cr  \ expect: 2 3 0
s" notes.txt" slurp-file type cr  \ expect: fiXst

s" notes.txt" s" old.txt" rename-file .  s" notes.txt" file-status nip . cr  \ expect: 0 -38
s" old.txt" r/o open-file throw constant g  s" x" g write-file .  f close-file . cr  \ expect: -37 -37
g close-file .  s" old.txt" delete-file .  s" old.txt" delete-file . cr  \ expect: 0 0 -38
s" out" stdout write-line throw  \ expect: out
