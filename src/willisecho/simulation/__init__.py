"""Simulations that users ask for, with the shipped settings: cohorts and Doppler scans."""
