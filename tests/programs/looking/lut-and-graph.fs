agent a par p integer :*x ; :*y ; :$s drop ; :%t |x p @ 0< ?x {1 1 ?y } . ; t end-agent
9 1 a spawn settle  dup .lut
\ expect: #  TYPE   NAME  OFFSET  FRAME  ROW   VALUE
\ expect: 1  PAR    p     0038    1            9
\ expect: 2  ACT    x     0040    1      0051  current
\ expect: 3  ACT    y     0042    1
\ expect: 4  SIGH   $s    0044    1
\ expect: 5  TRANS  t     0047    1            in use
dup .atg
\ expect: a, table t
\ expect: * x  -> x  if p @ 0<
\ expect:      -> y  if 1       block 1, off
\ expect:   y
.dot
\ expect: digraph "a" {
\ expect:   node [shape=box, style=rounded];
\ expect:   "x" [style="rounded,filled"];
\ expect:   "y";
\ expect:   "x" -> "x" [label="p @ 0<"];
\ expect:   "x" -> "y" [label="1", style=dashed, color=gray, fontcolor=gray];
\ expect: }
