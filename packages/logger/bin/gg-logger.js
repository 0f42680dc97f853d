#!/usr/bin/env node
import '../../../dist/gg-logger.js';
