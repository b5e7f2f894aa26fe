import "#built/cli";
