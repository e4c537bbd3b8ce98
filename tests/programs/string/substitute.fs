s" Ada" s" who" replaces
s" %WHO% has 5%% of %what% 9%" pad 80 substitute . type cr  \ expect: 1 Ada has 5% of %what% 9%
s" %who%%who%" pad 5 substitute . 2drop cr  \ expect: -78
s" 1%who%" pad unescape 2dup type space pad 20 + 20 substitute . type cr  \ expect: 1%%who%% 0 1%who%
