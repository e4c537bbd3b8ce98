#!/usr/bin/env basement
#! and so is this
1 . cr  \ expect: 1
