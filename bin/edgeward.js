#!/usr/bin/env node
import '../dist/edgeward.js';
