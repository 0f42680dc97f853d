#!/usr/bin/env node
import '../../../dist/measrpt.js';
