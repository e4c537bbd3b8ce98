0 (date) . . .  11016 (date) . . .  47540 (date) . . . cr  \ expect: 1970 1 1 2000 2 29 2100 2 28
47541 (date) . . .  20818 (date) . . . cr  \ expect: 2100 3 1 2026 12 31
time&date 2025 > .  1 13 within .  1 32 within .  24 < . 60 < . 60 < . cr  \ expect: -1 -1 -1 -1 -1 -1
