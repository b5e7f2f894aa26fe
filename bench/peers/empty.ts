// What a runtime takes to do nothing.
