demo gradient  \ expect: Try `.field`, `.mesh` and `tui`. The world runs at a hundredth of its usual pace.
settle         \ expect: reached the source at 1 1
5 0 visit distance .  6 0 visit distance .  agents . cr  \ expect: 5 16 0
