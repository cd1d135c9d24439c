"""The two-island model of Robinson, Plagányi and Butterworth (2008). All birds are females."""
