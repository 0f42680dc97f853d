#!/usr/bin/env node
import '../../../dist/gg-syncfile.js';
