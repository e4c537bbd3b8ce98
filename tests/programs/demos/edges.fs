demo edges
\ expect: The world is slowed to 40 ticks a second. Watch with `tui`, `.mesh` or `ps`.
\ expect: `settle .edges` shows what they find, and `explore` starts them again.
settle .edges
\ expect: . . . . . . . . . . . .
\ expect: . . . . . . . . . . . .
\ expect: . . . . . # # # . . . .
\ expect: . . . . # o o o # . . .
\ expect: . . . # o o o o o # . .
\ expect: . . . # o o o o o # . .
\ expect: . . . # o o o o o # . .
\ expect: . . . . # o o o # . . .
\ expect: . . . . . # # # . . . .
\ expect: . . . . . . . . . . . .
\ expect: . . . . . . . . . . . .
\ expect: . . . . . . . . . . . .
\ Nothing is left but the sensors' values and the marks of the edge.
agents . tuples 144 - . cr  \ expect: 0 16
